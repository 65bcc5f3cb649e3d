/* The rival: velocity Verlet as a student would write it, with Langevin baths at 2 and 1 on the end
   particles, which springs tie to walls. BOND is the tension at the stretch r, and PULL the on-site
   force at the displacement u. It prints the mean flux and its standard error.

   Arguments: particles, realizations, time to settle, time to average, step, time between samples */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static inline double tension(double r) { return BOND; }
static inline double pull(double u) { return PULL; }

static double between_0_and_1(void) { /* Marsaglia's xorshift */
    static uint64_t bits = 2463534242u;
    bits ^= bits << 13;
    bits ^= bits >> 7;
    bits ^= bits << 17;
    return ((bits >> 11) + 0.5) * 0x1p-53;
}

static double one_realization(int size, long settling, long averaging, long every, double step) {
    double *restrict u = calloc(size, sizeof *u), *restrict v = calloc(size, sizeof *v);
    double *restrict force = calloc(size + 1, sizeof *force);
    double decay = exp(-step), spread = sqrt(1 - decay * decay), flux = 0;
    for (long taken = 0; taken < settling + averaging; taken++) {
        force[0] = u[0];
        force[size] = -u[size - 1];
        for (int n = 1; n < size; n++) force[n] = tension(u[n] - u[n - 1]);
        for (int n = 0; n < size; n++) {
            v[n] += step * (force[n + 1] - force[n] - pull(u[n]));
            u[n] += step / 2 * v[n];
        }
        double radius = spread * sqrt(-2 * log(between_0_and_1()));
        double angle = 2 * M_PI * between_0_and_1();
        v[0] = decay * v[0] + sqrt(2) * radius * cos(angle);
        v[size - 1] = decay * v[size - 1] + radius * sin(angle);
        if (taken >= settling && taken % every == 0)
            for (int n = 1; n < size; n++) flux -= tension(u[n] - u[n - 1]) * (v[n] + v[n - 1]) / 2;
        for (int n = 0; n < size; n++) u[n] += step / 2 * v[n];
    }
    free(u), free(v), free(force);
    return flux / (size - 1) / (averaging / every);
}

int main(int count, char **words) {
    int size = atoi(words[1]), realizations = atoi(words[2]);
    double step = atof(words[5]), sum = 0, squares = 0;
    long settling = lround(atof(words[3]) / step), averaging = lround(atof(words[4]) / step);
    for (int each = 0; each < realizations; each++) {
        double flux = one_realization(size, settling, averaging, lround(atof(words[6]) / step), step);
        sum += flux;
        squares += flux * flux;
    }
    double mean = sum / realizations;
    printf("%.6g %.6g\n", mean, sqrt((squares / realizations - mean * mean) / (realizations - 1)));
}
