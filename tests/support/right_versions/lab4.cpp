// Right versions of SOMA, Firefly and Harmony Search, on the scaffold's header. The first argument names one.
#include <algorithm>
#include <cmath>
#include <random>
#include <string>

#include "task.hpp"

struct Individual {
    Point x;
    double cost;
    bool operator<(const Individual& other) const { return cost < other.cost; }
};
using Population = std::vector<Individual>;

std::mt19937_64 generator;
double uniform(double low = 0, double high = 1) { return low + (high - low) * ((generator() >> 11) * 0x1p-53); }

Population start(Task& task) {
    Population all(task.population);
    for (Individual& each : all) {
        for (int j = 0; j < task.dimension; ++j) each.x.push_back(uniform(task.lower[j], task.upper[j]));
        each.cost = task.evaluate(each.x);
    }
    return all;
}

// AllToOne, with the PRT vector drawn at every jump. Everyone moves when the migration ends.
void soma(Task& task) {
    const double length = task.option("path_length", 3), step = task.option("step", 0.11);
    const double prt = task.option("prt", 0.1);
    Population herd = start(task);
    while (task.next_iteration()) {
        const auto leader = std::min_element(herd.begin(), herd.end());
        Population next = herd;
        for (int i = 0; i < task.population; ++i) {
            if (&herd[i] == &*leader) continue;
            for (double t = 0; t <= length; t += step) {
                Point x = herd[i].x;
                for (int j = 0; j < task.dimension; ++j)
                    if (uniform() < prt) x[j] += (leader->x[j] - x[j]) * t;
                const double cost = task.evaluate(x);
                if (cost < next[i].cost) next[i] = {x, cost};
            }
        }
        herd = next;
    }
}

// The handout's, with a random step for a firefly that sees none brighter.
void firefly(Task& task) {
    const double alpha = task.option("alpha", 0.5), beta0 = task.option("beta0", 0.2);
    const double gamma = task.option("gamma", 1);
    std::normal_distribution<double> normal;
    Population swarm = start(task);
    auto fly = [&](Point x, const Point& to) {
        double square = 0;
        for (int k = 0; k < task.dimension; ++k) square += (x[k] - to[k]) * (x[k] - to[k]);
        const double beta = beta0 * std::exp(-gamma * square);
        for (int k = 0; k < task.dimension; ++k) x[k] += beta * (to[k] - x[k]) + alpha * normal(generator);
        const double cost = task.evaluate(x);
        Individual& worst = *std::max_element(swarm.begin(), swarm.end());
        if (cost < worst.cost) worst = {x, cost};
    };
    while (task.next_iteration())
        for (const Individual& own : swarm) {
            bool alone = true;
            for (const Individual& other : swarm)
                if (other < own) fly(own.x, other.x), alone = false;
            if (alone) fly(own.x, own.x);
        }
}

// One harmony an iteration, in a memory that is kept sorted.
void harmony(Task& task) {
    const double accept = task.option("accept_rate", 0.9), pitch = task.option("pitch_rate", 0.3);
    const double bandwidth = task.option("bandwidth", 0.2);
    Population memory = start(task);
    while (task.next_iteration()) {
        std::sort(memory.begin(), memory.end());
        Point x(task.dimension);
        for (int j = 0; j < task.dimension; ++j) {
            if (uniform() >= accept) {
                x[j] = uniform(task.lower[j], task.upper[j]);
                continue;
            }
            x[j] = memory[generator() % memory.size()].x[j];
            if (uniform() < pitch) x[j] += bandwidth * uniform(-1, 1);
        }
        const double cost = task.evaluate(x);
        if (cost < memory.back().cost) memory.back() = {x, cost};
    }
}

int main(int, char** arguments) {
    Task task;
    generator.seed(task.seed);
    const std::string name = arguments[1];
    (name == "soma" ? soma : name == "firefly" ? firefly : harmony)(task);
}
