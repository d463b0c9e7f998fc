// Lab 4's three algorithms as a student might write them, evaluating one point at a time.
#include <algorithm>
#include <cmath>
#include <random>

#include <task.hpp>

std::mt19937_64 generator;
double uniform() { return (generator() >> 11) * 0x1p-53; }

void soma(Task& task, std::vector<Point>& points, Point& values) {
    const int leader = std::min_element(values.begin(), values.end()) - values.begin();
    for (int i = 0; i < task.population; ++i) {
        if (i == leader) continue;
        const Point start = points[i];
        for (double t = 0.11; t <= 3; t += 0.11) {
            Point x = start;
            for (int j = 0; j < task.dimension; ++j)
                if (uniform() < 0.1) x[j] += t * (points[leader][j] - start[j]);
            const double value = task.evaluate(x);
            if (value < values[i]) points[i] = x, values[i] = value;
        }
    }
}

void firefly(Task& task, std::vector<Point>& points, Point& values) {
    static std::normal_distribution<double> normal;
    for (int i = 0; i < task.population; ++i) {
        for (int k = 0; k < task.population; ++k) {
            if (values[k] >= values[i]) continue;
            Point x = points[i];
            double square = 0;
            for (int j = 0; j < task.dimension; ++j) square += (x[j] - points[k][j]) * (x[j] - points[k][j]);
            const double beta = 0.2 * std::exp(-square);
            for (int j = 0; j < task.dimension; ++j)
                x[j] += beta * (points[k][j] - x[j]) + 0.5 * normal(generator);
            const double value = task.evaluate(x);
            const int worst = std::max_element(values.begin(), values.end()) - values.begin();
            if (value < values[worst]) points[worst] = x, values[worst] = value;
        }
    }
}

void harmony(Task& task, std::vector<Point>& points, Point& values) {
    for (int i = 0; i < task.population; ++i) {
        Point x(task.dimension);
        for (int j = 0; j < task.dimension; ++j) {
            if (uniform() < 0.9) {
                x[j] = points[int(uniform() * task.population)][j];
                if (uniform() < 0.3) x[j] += 0.2 * (2 * uniform() - 1);
            } else {
                x[j] = task.lower[j] + uniform() * (task.upper[j] - task.lower[j]);
            }
        }
        const double value = task.evaluate(x);
        const int worst = std::max_element(values.begin(), values.end()) - values.begin();
        if (value < values[worst]) points[worst] = x, values[worst] = value;
    }
}

int main(int, char** arguments) {
    const std::string name = arguments[1];
    Task task;
    generator.seed(task.seed);
    std::vector<Point> points(task.population, Point(task.dimension));
    Point values;
    for (Point& x : points) {
        for (int j = 0; j < task.dimension; ++j)
            x[j] = task.lower[j] + uniform() * (task.upper[j] - task.lower[j]);
        values.push_back(task.evaluate(x));
    }
    const auto iterate = name == "soma" ? soma : name == "firefly" ? firefly : harmony;
    while (task.next_iteration()) iterate(task, points, values);
}
