// heurlab's Task for C++. You need not change this file. The class, and what it offers, is at the end.
#pragma once
#include <cstdlib>
#include <iostream>
#include <map>
#include <sstream>
#include <string>
#include <vector>

#include "link.h"

using Point = std::vector<double>;

class Task {
public:
    int dimension = 0, population = 0;
    long long iteration = 0;  // from 1
    double progress = 0;      // from 0 to 1
    unsigned long long seed = 0;
    Point lower, upper;

    Task() : link_(heurlab_open()) {
        dimension = link_->dimension;
        population = link_->population;
        seed = link_->seed;
        lower.assign(link_->lower, link_->lower + dimension);
        upper.assign(link_->upper, link_->upper + dimension);
    }

    // A number, or a text, from the study file's `options`.
    double option(const std::string& name, double fallback) const {
        return heurlab_option(link_, name.c_str(), fallback);
    }
    std::string text(const std::string& name, const std::string& fallback) const {
        const char* given = heurlab_told(link_, "option", name.c_str());
        return given ? given : fallback;
    }

    // Whether there is another iteration to do.
    bool next_iteration() {
        heurlab_ask(link_, HEURLAB_NEXT, link_->box->wants_population ? put_population() : 0);
        if (link_->box->stopped) {
            show_last_population();
            return false;
        }
        iteration = link_->box->iteration;
        progress = link_->box->progress;
        return true;
    }

    // The value of a point, which is moved into the box if it lies outside.
    // When the budget is spent, the program ends here.
    double evaluate(Point& x) {
        heurlab_put(link_, 0, checked(x));
        evaluate_rows(1);
        return heurlab_take(link_, 0, x.data());
    }

    // The same for many points.
    std::vector<double> evaluate(std::vector<Point>& points) {
        std::vector<double> values(points.size());
        for (std::size_t done = 0; done < points.size();) {
            int count = 0;
            for (std::size_t i = done; i < points.size() && count < link_->most_rows; ++i)
                heurlab_put(link_, count++, checked(points[i]));
            evaluate_rows(count);
            for (int row = 0; row < count; ++row, ++done)
                values[done] = heurlab_take(link_, row, points[done].data());
        }
        return values;
    }

    // Random numbers that follow from the seed, and are the same with every compiler.
    double uniform() { return heurlab_uniform(link_); }                      // from 0 up to, but not, 1
    int integer(int count) { return static_cast<int>(uniform() * count); }  // from 0 to count - 1
    double normal() { return heurlab_normal(link_); }                        // mean 0, standard deviation 1

    // Optional: name your population once, before the loop, and the report shows its diversity.
    // The task reads this vector as the run goes on, so it must exist until the loop has ended.
    void watch(const std::vector<Point>& points) { watched_ = &points; }
    void watch(const std::vector<Point>&&) = delete;

    // Optional: heurlab measures the best point itself, and `heurlab check` compares yours with it.
    void report(const Point& x, double value) { heurlab_claim(link_, checked(x), value); }

private:
    heurlab_link* link_;
    const std::vector<Point>* watched_ = nullptr;

    const double* checked(const Point& x) const {
        if (x.size() != static_cast<std::size_t>(link_->dimension)) {
            std::ostringstream sizes;
            sizes << x.size() << " coordinates, but the dimension is " << link_->dimension;
            heurlab_fail("The task was given a point with ", (sizes.str() + ".").c_str());
        }
        return x.data();
    }

    void evaluate_rows(int count) {
        heurlab_ask(link_, HEURLAB_EVALUATE, count);
        if (!link_->box->stopped) return;
        show_last_population();
        std::exit(0);
    }

    int put_population() {
        int count = 0;
        if (watched_)
            for (const Point& x : *watched_)
                if (count < link_->most_rows && x.size() == static_cast<std::size_t>(link_->dimension))
                    heurlab_put(link_, count++, x.data());
        return count;
    }

    void show_last_population() { heurlab_send(link_, HEURLAB_LAST_POPULATION, put_population()); }
};
