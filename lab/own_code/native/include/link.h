// What follows connects the program to heurlab. It is the same for C and C++.
// Only headers that a program has anyway are included, so that yours keeps names such as `index` or `gamma`.
#ifdef __cplusplus
#include <cstdio>
#include <cstdlib>
#define HEURLAB_FUNCTION inline
extern "C" {
#else
#include <stdio.h>
#include <stdlib.h>
#define HEURLAB_FUNCTION static inline
#endif

#ifdef __GNUC__
#define HEURLAB_QUOTE(text) #text
#define HEURLAB_SYMBOL(prefix, name) __asm__(HEURLAB_QUOTE(prefix) name)
#ifdef _WIN32
#define HEURLAB_SYSTEM(name) HEURLAB_SYMBOL(__USER_LABEL_PREFIX__, "_" name)
int heurlab_setmode(int, int) HEURLAB_SYSTEM("setmode");
#else
#define HEURLAB_SYSTEM(name) HEURLAB_SYMBOL(__USER_LABEL_PREFIX__, name)
#endif
int heurlab_dup(int) HEURLAB_SYSTEM("dup");
int heurlab_dup2(int, int) HEURLAB_SYSTEM("dup2");
int heurlab_fileno(FILE *) HEURLAB_SYSTEM("fileno");
FILE *heurlab_fdopen(int, const char *) HEURLAB_SYSTEM("fdopen");
#define heurlab_copy(to, from, count) __builtin_memcpy(to, from, sizeof *(to) * (size_t)(count))
#else
#include <io.h>
#include <string.h>
#define heurlab_setmode _setmode
#define heurlab_dup _dup
#define heurlab_dup2 _dup2
#define heurlab_fileno _fileno
#define heurlab_fdopen _fdopen
#define heurlab_copy(to, from, count) memcpy(to, from, sizeof *(to) * (size_t)(count))
#endif

#if defined(_WIN64) && (defined(__x86_64__) || defined(_M_X64))
#define HEURLAB_MACHINE "windows x86_64"
#elif defined(__linux__) && defined(__LP64__) && defined(__x86_64__)
#define HEURLAB_MACHINE "linux x86_64"
#elif defined(__linux__) && defined(__LP64__) && defined(__aarch64__)
#define HEURLAB_MACHINE "linux aarch64"
#elif defined(__APPLE__) && defined(__x86_64__)
#define HEURLAB_MACHINE "darwin x86_64"
#elif defined(__APPLE__) && defined(__aarch64__)
#define HEURLAB_MACHINE "darwin aarch64"
#else
#define HEURLAB_MACHINE "other other"
#define HEURLAB_PIPES_ONLY
#endif

#if defined(HEURLAB_PIPES_ONLY)
#elif defined(_WIN32)
__declspec(dllimport) void *__stdcall OpenFileMappingA(unsigned long, int, const char *);
__declspec(dllimport) void *__stdcall MapViewOfFile(
    void *, unsigned long, unsigned long, unsigned long, size_t);
__declspec(dllimport) void *__stdcall VirtualAlloc(void *, size_t, unsigned long, unsigned long);
__declspec(dllimport) int __stdcall VirtualProtect(void *, size_t, unsigned long, unsigned long *);
#else
void *heurlab_mmap(void *, size_t, int, int, int, long) HEURLAB_SYSTEM("mmap");
int heurlab_mprotect(void *, size_t, int) HEURLAB_SYSTEM("mprotect");
#ifdef __APPLE__
void heurlab_forget_instructions(void *, size_t) HEURLAB_SYSTEM("sys_icache_invalidate");
enum { HEURLAB_ANONYMOUS = 0x1002 };  // MAP_ANON | MAP_PRIVATE
#else
#define heurlab_forget_instructions(code, size) __builtin___clear_cache(code, code + size)
enum { HEURLAB_ANONYMOUS = 0x22 };
#endif
#endif

#ifdef __cplusplus
}
#endif

enum { HEURLAB_EVALUATE = 1, HEURLAB_NEXT, HEURLAB_LAST_POPULATION, HEURLAB_CLAIM, HEURLAB_START };

// A request, which its reply overwrites. `count` rows follow it, each a value and then a point.
typedef struct {
    long long request, count, stopped, moved, iteration;
    double progress;
    long long wants_population, starting;
} heurlab_mailbox;

typedef struct heurlab_line {
    struct heurlab_line *before;
    char *text;
} heurlab_line;

typedef struct {
    int dimension, population, most_rows;
    unsigned long long seed, random_state;
    double *lower, *upper;
    heurlab_line *told;  // the lines of the opening, last first
    FILE *from_heurlab, *to_heurlab;
    heurlab_mailbox *box;
    // heurlab's evaluator and the run's state, if they could be brought into this process.
    long long (*evaluator)(void *, void *, void *, char *);
    char *state;
} heurlab_link;

HEURLAB_FUNCTION void heurlab_fail(const char *what, const char *which) {
    fflush(stdout);
    fprintf(stderr, "%s%s\n", what, which);
    exit(1);
}

HEURLAB_FUNCTION void *heurlab_needed(void *memory) {
    if (!memory) heurlab_fail("There is not enough memory.", "");
    return memory;
}

// What follows `word` and a space in `text`, or NULL if it does not begin so.
HEURLAB_FUNCTION char *heurlab_after(char *text, const char *word) {
    if (!text) return NULL;
    while (*word && *text == *word) ++text, ++word;
    return *word ? NULL : *text == ' ' ? text + 1 : *text ? NULL : text;
}

HEURLAB_FUNCTION char *heurlab_told(const heurlab_link *link, const char *word, const char *name) {
    for (const heurlab_line *line = link->told; line; line = line->before) {
        char *rest = heurlab_after(line->text, word);
        if (name) rest = heurlab_after(rest, name);
        if (rest) return rest;
    }
    return NULL;
}

HEURLAB_FUNCTION double heurlab_option(const heurlab_link *link, const char *name, double fallback) {
    char *text = heurlab_told(link, "option", name), *end;
    if (!text) return fallback;
    if (heurlab_after(text, "true")) return 1;
    if (heurlab_after(text, "false")) return 0;
    double value = strtod(text, &end);
    if (end == text) heurlab_fail("This option is read as a number, but it is none: ", name);
    if (*end == '.') {  // the program has chosen a locale with a decimal comma
        char *point = end;
        *point = ',';
        value = strtod(text, &end);
        *point = '.';
    }
    return value;
}

HEURLAB_FUNCTION double *heurlab_row(const heurlab_link *link, long long row) {
    return (double *)(link->box + 1) + row * (link->dimension + 1);
}

HEURLAB_FUNCTION size_t heurlab_size(const heurlab_link *link, long long rows) {
    return (size_t)rows * (size_t)(link->dimension + 1) * sizeof(double);
}

HEURLAB_FUNCTION void heurlab_read(heurlab_link *link, void *to, size_t bytes) {
    if (fread(to, 1, bytes, link->from_heurlab) != bytes) exit(0);
}

HEURLAB_FUNCTION void heurlab_send(heurlab_link *link, int request, long long count) {
    link->box->request = 0x6B6E696CFDFEFF00LL + request;  // with a mark, by which heurlab finds its start
    link->box->count = count;
    fwrite(link->box, 1, sizeof *link->box + heurlab_size(link, count), link->to_heurlab);
    fflush(link->to_heurlab);
}

HEURLAB_FUNCTION void heurlab_ask(heurlab_link *link, int request, long long count) {
    if (link->box->stopped) exit(0);
    if (link->evaluator) {
        link->box->request = request, link->box->count = count;
        link->evaluator(NULL, NULL, NULL, link->state);
        return;
    }
    heurlab_send(link, request, count);
    heurlab_read(link, link->box, sizeof *link->box);
    heurlab_read(link, link->box + 1, heurlab_size(link, link->box->count));
}

// Maps the run's state, and copies the evaluator to memory that may be executed. If the system allows
// neither, the requests go through the pipes, with the same results.
HEURLAB_FUNCTION void heurlab_attach(heurlab_link *link, char *offer) {
#ifdef HEURLAB_PIPES_ONLY
    (void)link, (void)offer;
#else
    const size_t box_at = strtoul(offer, &offer, 10), code_at = strtoul(offer, &offer, 10);
    const size_t size = strtoul(offer, &offer, 10), code_size = size - code_at;
#ifdef _WIN32
    void *mapping = OpenFileMappingA(2, 0, offer + 1);  // FILE_MAP_WRITE
    char *state = mapping ? (char *)MapViewOfFile(mapping, 2, 0, 0, size) : NULL;
    char *code = (char *)VirtualAlloc(NULL, code_size, 0x3000, 4);  // reserved and committed, PAGE_READWRITE
    unsigned long before;
    if (!state || !code) return;
    heurlab_copy(code, state + code_at, code_size);
    if (!VirtualProtect(code, code_size, 0x20, &before)) return;  // PAGE_EXECUTE_READ
#else
    FILE *file = fopen(offer + 1, "r+b");
    if (!file) return;
    char *state = (char *)heurlab_mmap(NULL, size, 3, 1, heurlab_fileno(file), 0);  // read and write, shared
    char *code = (char *)heurlab_mmap(NULL, code_size, 3, HEURLAB_ANONYMOUS, -1, 0);
    fclose(file);
    remove(offer + 1);
    if (state == (char *)-1 || code == (char *)-1) return;
    heurlab_copy(code, state + code_at, code_size);
    if (heurlab_mprotect(code, code_size, 5)) return;  // read and execute
    heurlab_forget_instructions(code, code_size);
#endif
    heurlab_copy((char *)&link->evaluator, &code, sizeof code);
    link->state = state, link->box = (heurlab_mailbox *)(void *)(state + box_at);
    link->box->starting = 1;
    heurlab_ask(link, HEURLAB_START, 0);
#endif
}

// Takes stdin and stdout for itself. What the program prints goes to stderr, and its input is empty.
HEURLAB_FUNCTION void heurlab_take_pipes(heurlab_link *link) {
    link->from_heurlab = (FILE *)heurlab_needed(heurlab_fdopen(heurlab_dup(0), "rb"));
    link->to_heurlab = (FILE *)heurlab_needed(heurlab_fdopen(heurlab_dup(1), "wb"));
    heurlab_dup2(2, 1);
#ifdef _WIN32
    heurlab_setmode(heurlab_fileno(link->from_heurlab), 0x8000);  // _O_BINARY
    heurlab_setmode(heurlab_fileno(link->to_heurlab), 0x8000);
    FILE *nothing = fopen("NUL", "r");
#else
    fflush(stdout);
    setvbuf(stdout, NULL, _IOLBF, BUFSIZ);  // so that the last lines before a crash are seen
    FILE *nothing = fopen("/dev/null", "r");
#endif
    if (nothing) heurlab_dup2(heurlab_fileno(nothing), 0), fclose(nothing);
}

HEURLAB_FUNCTION void heurlab_read_line(heurlab_link *link) {
    heurlab_line *line = (heurlab_line *)heurlab_needed(calloc(1, sizeof *line));
    line->before = link->told, link->told = line;
    for (size_t length = 0, room = 0;; ++length) {
        const int letter = getc(link->from_heurlab);
        if (letter == EOF) heurlab_fail("Start this program with `heurlab run` or `heurlab check`.", "");
        if (length == room) line->text = (char *)heurlab_needed(realloc(line->text, room = 2 * room + 64));
        line->text[length] = letter == '\n' ? '\0' : (char)letter;
        if (letter == '\n') return;
    }
}

HEURLAB_FUNCTION heurlab_link *heurlab_open(void) {
    static heurlab_link the_link;
    heurlab_link *link = &the_link;
    if (link->box) return link;
    heurlab_take_pipes(link);
    fputs("\nheurlab-link 1 " HEURLAB_MACHINE " c (start this program with heurlab run)\n", link->to_heurlab);
    fflush(link->to_heurlab);
    do heurlab_read_line(link);
    while (!heurlab_after(link->told->text, "rows"));

    link->dimension = atoi(heurlab_told(link, "dimension", NULL));
    link->population = atoi(heurlab_told(link, "population", NULL));
    link->most_rows = atoi(heurlab_told(link, "rows", NULL));
    link->seed = link->random_state = strtoull(heurlab_told(link, "seed", NULL), NULL, 10);
    link->lower = (double *)heurlab_needed(malloc(heurlab_size(link, 2)));
    link->upper = link->lower + link->dimension;
    heurlab_read(link, link->lower, 2 * (size_t)link->dimension * sizeof(double));

    char *offer = heurlab_told(link, "shared", NULL);
    if (offer) heurlab_attach(link, offer);
    if (!link->box) {
        const size_t size = sizeof *link->box + heurlab_size(link, link->most_rows);
        link->box = (heurlab_mailbox *)heurlab_needed(calloc(1, size));
        link->box->wants_population = 1;
    }
    return link;
}

HEURLAB_FUNCTION void heurlab_put(heurlab_link *link, long long row, const double *x) {
    heurlab_copy(heurlab_row(link, row) + 1, x, link->dimension);
}

HEURLAB_FUNCTION double heurlab_take(const heurlab_link *link, long long row, double *x) {
    if (link->box->moved) heurlab_copy(x, heurlab_row(link, row) + 1, link->dimension);
    return *heurlab_row(link, row);
}

HEURLAB_FUNCTION void heurlab_claim(heurlab_link *link, const double *x, double value) {
    heurlab_put(link, 0, x);
    *heurlab_row(link, 0) = value;
    heurlab_send(link, HEURLAB_CLAIM, 1);
}

// SplitMix64 (Steele, Lea and Flood 2014).
HEURLAB_FUNCTION double heurlab_uniform(heurlab_link *link) {
    unsigned long long z = link->random_state += 0x9E3779B97F4A7C15ULL;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL;
    return (double)(long long)((z ^ (z >> 31)) >> 11) / 9007199254740992.0;
}

// The ratio of uniforms (Kinderman and Monahan 1977), which needs nothing of the system's maths library.
HEURLAB_FUNCTION double heurlab_normal(heurlab_link *link) {
    for (;;) {
        const double u = 1 - heurlab_uniform(link);
        const double x = 1.7155277699214135 * (heurlab_uniform(link) - 0.5) / u, square = x * x;
        if (square <= 5 - 5.136101666750966 * u) return x;
        if (square >= 1.036961042583566 / u + 1.4) continue;
        double sum = u, term = u;  // u * exp(square / 4), which must not exceed 1
        for (int k = 4; sum <= 1 && term > 1e-18 * sum; k += 4) sum += term = term * square / k;
        if (sum <= 1) return x;
    }
}
