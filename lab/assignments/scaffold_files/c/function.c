// Your own version of a problem, for `heurlab check --problem rastrigin --command ./function`.
// Each line of input is the dimension and then a point; each line of output is that point's value.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static double rastrigin(const double *x, int dimension) {
    const double pi = acos(-1.0);
    double sum = 10.0 * dimension;
    for (int j = 0; j < dimension; ++j) sum += x[j] * x[j] - 10 * cos(2 * pi * x[j]);
    return sum;
}

int main(void) {
    for (int dimension; scanf("%d", &dimension) == 1;) {
        double *x = calloc(dimension, sizeof *x);
        for (int j = 0; j < dimension; ++j)
            if (scanf("%lf", &x[j]) != 1) return 1;
        printf("%.17g\n", rastrigin(x, dimension));
        free(x);
    }
}
