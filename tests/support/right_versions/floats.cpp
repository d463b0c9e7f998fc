// Right versions of all five in the manner of C: floats, rand(), fixed arrays, six printed digits, one pair
// of bounds, and the line protocol spoken directly. The first argument names one.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const int MOST = 200, WIDEST = 500;
int N, D;
float low, high, x[MOST][WIDEST], f[MOST], y[WIDEST];
char line[20000];

float chance() { return rand() / (RAND_MAX + 1.0); }
float anywhere() { return low + chance() * (high - low); }
float gaussian() { return sqrtf(-2 * logf(1 - chance() * 0.9999999f)) * cosf(6.2831853f * chance()); }
void copy(float* to, const float* from) { memcpy(to, from, D * sizeof(float)); }

void reply() {
    fflush(stdout);
    if (!fgets(line, sizeof line, stdin) || !strncmp(line, "stop", 4)) exit(0);
}
bool next() { return puts("next"), reply(), true; }
float evaluate(const float* point) {
    printf("eval");
    for (int j = 0; j < D; j++) printf(" %g", point[j]);
    puts("");
    reply();
    return atof(line + 6);
}
int extreme(int sign) {
    int at = 0;
    for (int i = 1; i < N; i++)
        if (sign * f[i] > sign * f[at]) at = i;
    return at;
}

// One PRT vector a journey; stray coordinates are clipped.
void soma() {
    static float from[WIDEST];
    static int moves[WIDEST];
    while (next()) {
        int leader = extreme(-1);
        for (int i = 0; i < N; i++) {
            if (i == leader) continue;
            copy(from, x[i]);
            for (int j = 0; j < D; j++) moves[j] = chance() < 0.1f;
            for (float t = 0.11f; t < 3; t += 0.11f) {
                for (int j = 0; j < D; j++)
                    y[j] = fminf(high, fmaxf(low, from[j] + (x[leader][j] - from[j]) * t * moves[j]));
                float value = evaluate(y);
                if (value < f[i]) copy(x[i], y), f[i] = value;
            }
        }
    }
}

// Yang's, with r in the exponent; a stray coordinate is drawn again.
void firefly() {
    while (next())
        for (int i = 0; i < N; i++)
            for (int j = 0; j < N; j++) {
                if (f[j] >= f[i]) continue;
                float r = 0;
                for (int k = 0; k < D; k++) r += powf(x[i][k] - x[j][k], 2);
                float beta = 0.2f * expf(-sqrtf(r));
                for (int k = 0; k < D; k++) {
                    x[i][k] += beta * (x[j][k] - x[i][k]) + 0.5f * gaussian();
                    if (x[i][k] < low || x[i][k] > high) x[i][k] = anywhere();
                }
                f[i] = evaluate(x[i]);
            }
}

// A population's worth an iteration, with all coordinates from one member.
void harmony() {
    while (next())
        for (int n = 0; n < N; n++) {
            int member = rand() % N, worst = extreme(1);
            for (int j = 0; j < D; j++) {
                y[j] = chance() < 0.9f ? x[member][j] + (chance() < 0.4f) * 0.2f * (2 * chance() - 1) : anywhere();
                y[j] = fminf(high, fmaxf(low, y[j]));
            }
            float value = evaluate(y);
            if (value < f[worst]) copy(x[worst], y), f[worst] = value;
        }
}

// best/2/exp, with the best of the generation before.
void de() {
    static float best[WIDEST];
    while (next()) {
        copy(best, x[extreme(-1)]);
        for (int i = 0; i < N; i++) {
            int r[5] = {i};
            for (int k = 1; k < 5; k++) {
                r[k] = rand() % N;
                for (int other = 0; other < k; other++)
                    if (r[other] == r[k]) k--, other = k;
            }
            copy(y, x[i]);
            int j = rand() % D, taken = 0;
            do {
                y[j] = best[j] + 0.9f * (x[r[1]][j] + x[r[2]][j] - x[r[3]][j] - x[r[4]][j]);
                y[j] = fminf(high, fmaxf(low, y[j]));
                j = (j + 1) % D;
            } while (++taken < D && chance() < 0.6f);
            float value = evaluate(y);
            if (value <= f[i]) copy(x[i], y), f[i] = value;
        }
    }
}

// Project 3's. A particle that meets a wall stops there.
void pso() {
    static float at[MOST][WIDEST], v[MOST][WIDEST];
    for (int i = 0; i < N; i++)
        for (int j = 0; j < D; j++) at[i][j] = x[i][j], v[i][j] = chance() * (high - low) / 2;
    while (next())
        for (int i = 0; i < N; i++) {
            int best = extreme(-1);
            for (int j = 0; j < D; j++) {
                v[i][j] += 0.8f * chance() * (x[i][j] - at[i][j]) + 1.2f * chance() * (x[best][j] - at[i][j]);
                at[i][j] += v[i][j];
                if (at[i][j] < low || at[i][j] > high) at[i][j] = at[i][j] < low ? low : high, v[i][j] = 0;
            }
            float value = evaluate(at[i]);
            if (value < f[i]) copy(x[i], at[i]), f[i] = value;
        }
}

int main(int, char** arguments) {
    unsigned long long seed = 0;
    for (reply(); strncmp(line, "start", 5); reply()) {
        sscanf(line, "dimension %d", &D), sscanf(line, "population %d", &N), sscanf(line, "seed %llu", &seed);
        sscanf(line, "lower %f", &low), sscanf(line, "upper %f", &high);
    }
    srand(seed);
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < D; j++) x[i][j] = anywhere();
        f[i] = evaluate(x[i]);
    }
    const char* names[] = {"soma", "firefly", "harmony", "de", "pso"};
    void (*searches[])() = {soma, firefly, harmony, de, pso};
    for (int n = 0; n < 5; n++)
        if (!strcmp(arguments[1], names[n])) searches[n]();
}
