// The option `trick` makes it misbehave in its second iteration.
#include <cfenv>
#include <ctime>

#include "task.hpp"

int runs = 0;
#if defined(__GLIBCXX__) && defined(__linux__)
int index, pause;  // names that system headers would take
#endif
struct Banner {
    Banner() { std::cout << "My Lab 4\nno newline" << std::flush; }
} banner;
Task task;

void misbehave(const std::string& trick, Point& x) {
    std::cout << "about to " << trick << '\n';
    if (trick == "crash") *static_cast<volatile int*>(nullptr) = 1;
    if (trick == "throw") x.at(999) = 1;
    if (trick == "fail") std::exit(3);
    if (trick == "leave") std::exit(0);
    if (trick == "ask") std::cin.get();
    if (trick == "round") {
        Point third(x.size(), 1 / 3.0), again = third;
        const double usual = task.evaluate(third);
        std::fesetround(FE_UPWARD);
        volatile double one = 1;
        if (task.evaluate(again) != usual || one + 1e-30 == 1) std::exit(6);
        std::exit(0);
    }
    if (trick == "shorten") x.pop_back();
    for (volatile bool on = trick == "hang"; on;) {}
    while (trick == "evaluate") task.evaluate(x);
    for (const timespec nap{0, 10000000}; trick == "dawdle"; nanosleep(&nap, nullptr)) task.evaluate(x);
    while (trick == "iterate") task.next_iteration();
    if (trick == "scribble")  // over the best value, as a wild pointer might
        reinterpret_cast<double*>(heurlab_open()->state)[static_cast<int>(task.option("at", 0))] = -1;
}

int main() {
    if (++runs != 1) return 9;
    const int count = task.population;
    std::vector<Point> points(count, Point(task.dimension));
    for (Point& x : points)
        for (int j = 0; j < task.dimension; ++j)
            x[j] = task.lower[j] + task.uniform() * (task.upper[j] - task.lower[j]);
    std::vector<double> values = task.evaluate(points);
    task.watch(points);
    if (task.option("step", 0) != -0.25 || task.option("on", 0) != 1) return 7;
    if (task.option("ste", 3) != 3 || task.text("kind", "") != "two words") return 7;
    while (task.next_iteration()) {
        std::printf("eval %d\n", static_cast<int>(task.iteration));
        if (task.iteration == 2) misbehave(task.text("trick", ""), points[0]);
        for (int i = 0; i < count; ++i) {
            Point trial = points[task.integer(count)];
            const double size = (1.1 - task.progress) / static_cast<double>(task.iteration);
            for (std::size_t j = 0; j < trial.size(); ++j)
                trial[j] += size * (task.upper[j] - task.lower[j]) * task.normal();
            const double value = task.evaluate(trial);
            if (value < values[i]) points[i] = trial, values[i] = value;
        }
    }
    task.report(points[0], values[0]);
}
