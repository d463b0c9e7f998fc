// heurlab's Task for C. You need not change this file. The functions that it offers are at the end.
#pragma once

#include "link.h"

typedef struct {
    int dimension, population;
    long long iteration;  // from 1
    double progress;      // from 0 to 1
    unsigned long long seed;
    double *lower, *upper;

    // The rest is heurlab's own.
    heurlab_link *link;
    double *const *watched;
    int watched_count;
    void *last_block;
} Task;

static inline int heurlab_put_population(Task *task) {
    int count = 0;
    for (; count < task->watched_count && count < task->link->most_rows; ++count)
        heurlab_put(task->link, count, task->watched[count]);
    return count;
}

static inline int heurlab_has_stopped(Task *task) {
    if (!task->link->box->stopped) return 0;
    heurlab_send(task->link, HEURLAB_LAST_POPULATION, heurlab_put_population(task));
    return 1;
}

// Call this once, and pass the task to the functions that need it.
static inline Task *task_open(void) {
    static Task task;
    heurlab_link *link = task.link = heurlab_open();
    task.dimension = link->dimension, task.population = link->population, task.seed = link->seed;
    task.lower = link->lower, task.upper = link->upper;
    return &task;
}

// A number, or a text, from the study file's `options`.
static inline double task_option(const Task *task, const char *name, double fallback) {
    return heurlab_option(task->link, name, fallback);
}
static inline const char *task_text(const Task *task, const char *name, const char *fallback) {
    const char *given = heurlab_told(task->link, "option", name);
    return given ? given : fallback;
}

// Room for `count` points, all zeros: points[i][j] is coordinate j of point i.
// It lasts until the run ends, so ask for it before the loop, and do not free it.
static inline double **task_points(Task *task, int count) {
    const size_t rows = count > 0 ? (size_t)count : 0, dimension = (size_t)task->link->dimension;
    void **block = (void **)heurlab_needed(calloc(rows + 1, sizeof(double *)));
    double **points = (double **)(block + 1);
    *block = task->last_block, task->last_block = block;  // a chain, so that no leak is reported
    for (size_t i = 0; i < rows; ++i) points[i] = (double *)heurlab_needed(calloc(dimension, sizeof(double)));
    return points;
}

// Whether there is another iteration to do.
static inline int task_next_iteration(Task *task) {
    const int rows = task->link->box->wants_population ? heurlab_put_population(task) : 0;
    heurlab_ask(task->link, HEURLAB_NEXT, rows);
    if (heurlab_has_stopped(task)) return 0;
    task->iteration = task->link->box->iteration, task->progress = task->link->box->progress;
    return 1;
}

// The value of a point, which is moved into the box if it lies outside.
// When the budget is spent, the program ends here.
static inline double task_evaluate(Task *task, double *x) {
    heurlab_put(task->link, 0, x);
    heurlab_ask(task->link, HEURLAB_EVALUATE, 1);
    if (heurlab_has_stopped(task)) exit(0);
    return heurlab_take(task->link, 0, x);
}

// Random numbers that follow from the seed, and are the same with every compiler:
// from 0 up to, but not, 1; one of 0 to count - 1; and normal, with mean 0 and standard deviation 1.
static inline double task_uniform(Task *task) { return heurlab_uniform(task->link); }
static inline int task_integer(Task *task, int count) { return (int)(task_uniform(task) * count); }
static inline double task_normal(Task *task) { return heurlab_normal(task->link); }

// Optional: name your population once, before the loop, and the report shows its diversity.
// The task reads these points as the run goes on, so they must exist until the loop has ended.
static inline void task_watch(Task *task, double *const *points, int count) {
    task->watched = points, task->watched_count = count;
}

// Optional: heurlab measures the best point itself, and `heurlab check` compares yours with it.
static inline void task_report(Task *task, const double *x, double value) {
    heurlab_claim(task->link, x, value);
}
