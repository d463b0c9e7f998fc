// Your own version of a problem, for `heurlab check --problem rastrigin --command ./function`.
// Each line of input is the dimension and then a point; each line of output is that point's value.
#include <cmath>
#include <iostream>
#include <vector>

double rastrigin(const std::vector<double>& x) {
    const double pi = std::acos(-1.0);
    double sum = 10.0 * x.size();
    for (double v : x) sum += v * v - 10 * std::cos(2 * pi * v);
    return sum;
}

int main() {
    std::cout.precision(17);
    for (int dimension; std::cin >> dimension;) {
        std::vector<double> x(dimension);
        for (double& v : x) std::cin >> v;
        std::cout << rastrigin(x) << '\n';
    }
}
