// A small search to start from. Replace its loop with your own algorithm.
// Every individual tries a random step from the best point, and the steps shrink as the run goes on.
#include <algorithm>
#include <random>

#include "task.hpp"

int main() {
    Task task;
    double step = task.option("step", 0.2);
    const double decay = task.option("decay", 0.95);

    // Seed from the task, so that the run can be replayed. The standard fixes mt19937_64's numbers, but
    // not those of its distributions, so this conversion keeps them the same for every compiler.
    std::mt19937_64 generator(task.seed);
    auto uniform = [&] { return (generator() >> 11) * 0x1p-53; };

    std::vector<Point> points(task.population, Point(task.dimension));
    for (Point& x : points)
        for (int j = 0; j < task.dimension; ++j)
            x[j] = task.lower[j] + uniform() * (task.upper[j] - task.lower[j]);
    std::vector<double> values = task.evaluate(points);
    auto best = [&] { return std::min_element(values.begin(), values.end()) - values.begin(); };

    while (task.next_iteration()) {
        std::vector<Point> trials(task.population, points[best()]);
        for (Point& x : trials)
            for (int j = 0; j < task.dimension; ++j)
                x[j] += step * (task.upper[j] - task.lower[j]) * (2 * uniform() - 1);
        const std::vector<double> trial_values = task.evaluate(trials);
        for (int i = 0; i < task.population; ++i) {
            if (trial_values[i] < values[i]) {
                points[i] = trials[i];
                values[i] = trial_values[i];
            }
        }
        step *= decay;
    }
    task.report(points[best()], values[best()]);
}
