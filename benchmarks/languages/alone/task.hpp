// Stands in for heurlab, so that lab4.cpp runs alone. It reads the problem, the box and the seed from stdin.
#pragma once
#include <cmath>
#include <iostream>
#include <string>
#include <vector>

using Point = std::vector<double>;

class Task {
public:
    int dimension = 30, population = 50;
    unsigned long long seed = 0;
    Point lower, upper;

    Task() {
        std::string problem;
        double low, high;
        std::cin >> problem >> low >> high >> seed;
        is_sphere = problem == "sphere";
        lower.assign(dimension, low);
        upper.assign(dimension, high);
    }
    ~Task() { std::cout << evaluations << ' ' << best << '\n'; }

    bool next_iteration() { return iterations++ < 100; }

    double evaluate(Point& x) {
        double value = is_sphere ? 0 : 10.0 * dimension;
        for (int j = 0; j < dimension; ++j) {
            if (x[j] < lower[j]) x[j] = lower[j];
            if (x[j] > upper[j]) x[j] = upper[j];
            value += is_sphere ? x[j] * x[j] : x[j] * x[j] - 10 * std::cos(6.283185307179586 * x[j]);
        }
        ++evaluations;
        if (value < best) best = value;
        return value;
    }

private:
    bool is_sphere;
    long iterations = 0, evaluations = 0;
    double best = HUGE_VAL;
};
