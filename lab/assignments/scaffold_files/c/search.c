// A small search to start from. Replace its loop with your own algorithm.
// Every individual tries a random step from the best point, and the steps shrink as the run goes on.
#include <stdlib.h>
#include <string.h>

#include "task.h"

static int best(const double *values, int count) {
    int found = 0;
    for (int i = 1; i < count; ++i)
        if (values[i] < values[found]) found = i;
    return found;
}

int main(void) {
    Task *task = task_open();
    double step = task_option(task, "step", 0.2);
    const double decay = task_option(task, "decay", 0.95);
    const int count = task->population, dimension = task->dimension;

    // Draw random numbers from the task, so that the run can be replayed.
    double **points = task_points(task, count), **trials = task_points(task, count);
    double *values = calloc(count, sizeof *values);
    for (int i = 0; i < count; ++i) {
        for (int j = 0; j < dimension; ++j)
            points[i][j] = task->lower[j] + task_uniform(task) * (task->upper[j] - task->lower[j]);
        values[i] = task_evaluate(task, points[i]);
    }
    task_watch(task, points, count);  // for the report's figure of diversity

    while (task_next_iteration(task)) {
        const double *leader = points[best(values, count)];
        for (int i = 0; i < count; ++i)
            for (int j = 0; j < dimension; ++j)
                trials[i][j] =
                    leader[j] + step * (task->upper[j] - task->lower[j]) * (2 * task_uniform(task) - 1);
        for (int i = 0; i < count; ++i) {
            const double value = task_evaluate(task, trials[i]);
            if (value < values[i]) {
                memcpy(points[i], trials[i], dimension * sizeof(double));
                values[i] = value;
            }
        }
        step *= decay;
    }
    task_report(task, points[best(values, count)], values[best(values, count)]);
    free(values);
}
