// The program's side of heurlab's line protocol. You need not change this file.
// stdout belongs to the protocol: print your own messages to std::cerr.
#pragma once
#include <cstdlib>
#include <iostream>
#include <map>
#include <sstream>
#include <string>
#include <vector>

using Point = std::vector<double>;

class Task {
public:
    int dimension = 0, population = 0;
    long long iteration = 0;  // from 1
    double progress = 0;      // from 0 to 1
    unsigned long long seed = 0;
    Point lower, upper;

    Task() {
        std::ios::sync_with_stdio(false);
        std::cout.precision(17);  // enough digits for a double to read back exactly
        for (std::string word; (word = read()) != "start";) {
            if (word == "dimension") line >> dimension;
            if (word == "population") line >> population;
            if (word == "seed") line >> seed;
            if (word == "lower") lower = numbers();
            if (word == "upper") upper = numbers();
            if (word == "option") {
                line >> word >> std::ws;
                std::getline(line, options[word]);
            }
        }
    }

    // A parameter from the study file's `options`.
    double option(const std::string& name, double fallback) const {
        return options.count(name) ? std::stod(options.at(name)) : fallback;
    }

    // Whether there is another iteration to do.
    bool next_iteration() {
        std::cout << "next" << std::endl;
        if (read() != "go") return false;
        line >> iteration >> progress;
        return true;
    }

    // The value of a point, which is moved into the box if it lies outside.
    // When the budget is spent, the program ends here.
    double evaluate(Point& x) {
        ask("eval", x);
        return answer(x);
    }

    // The same for many points, which is quicker than one by one.
    std::vector<double> evaluate(std::vector<Point>& points) {
        for (const Point& x : points) ask("eval", x);
        std::vector<double> values;
        for (Point& x : points) values.push_back(answer(x));
        return values;
    }

    // Optional: heurlab measures the best point itself, and `heurlab check` compares yours with it.
    void report(Point x, double value) {
        x.insert(x.begin(), value);
        ask("result", x);
        std::cout.flush();
    }

private:
    std::istringstream line;
    std::map<std::string, std::string> options;

    // Reads a line, and returns its first word.
    std::string read() {
        std::string text, word;
        if (!std::getline(std::cin, text)) std::exit(0);
        line.clear();
        line.str(text);
        line >> word;
        return word;
    }

    Point numbers() {
        Point found;
        for (std::string word; line >> word;) found.push_back(std::strtod(word.c_str(), nullptr));
        return found;
    }

    void ask(const char* request, const Point& x) {
        std::cout << request;
        for (double coordinate : x) std::cout << ' ' << coordinate;
        std::cout << '\n';
    }

    double answer(Point& x) {
        std::cout.flush();
        const std::string word = read();
        if (word == "stop") std::exit(0);
        const Point reply = numbers();
        if (word == "moved") x.assign(reply.begin() + 1, reply.end());
        return reply[0];
    }
};
