#include "task.h"

double read, write, pause, gamma;  // names that system headers would take

int main(void) {
    Task *task = task_open();
    const int count = task->population;
    double **points = task_points(task, count), *values = calloc(count, sizeof *values);
    double *trial = task_points(task, 1)[0];
    for (int i = 0; i < count; ++i)
        for (int j = 0; j < task->dimension; ++j)
            points[i][j] = task->lower[j] + task_uniform(task) * (task->upper[j] - task->lower[j]);
    for (int i = 0; i < count; ++i) values[i] = task_evaluate(task, points[i]);
    task_watch(task, points, count);
    if (task_option(task, "step", 0) != -0.25 || task_option(task, "on", 0) != 1) return 7;
    if (task_option(task, "ste", 3) != 3 || task_text(task, "kind", "")[4] != 'w') return 7;
    while (task_next_iteration(task)) {
        printf("iteration %d\n", (int)task->iteration);
        for (int i = 0; i < count; ++i) {
            const double *start = points[task_integer(task, count)];
            const double size = (1.1 - task->progress) / (double)task->iteration;
            for (int j = 0; j < task->dimension; ++j)
                trial[j] = start[j] + size * (task->upper[j] - task->lower[j]) * task_normal(task);
            const double value = task_evaluate(task, trial);
            if (value < values[i]) {
                for (int j = 0; j < task->dimension; ++j) points[i][j] = trial[j];
                values[i] = value;
            }
        }
    }
    task_report(task, points[0], values[0]);
    free(values);
}
