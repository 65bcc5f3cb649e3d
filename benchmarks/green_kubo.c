/* The rival in equilibrium: velocity Verlet on a ring, as a student would write it. It settles with
   Langevin's noise, records the total flux, and prints Green and Kubo's κ with its standard error.
   BOND is the tension at the stretch r, and PULL the on-site force at the displacement u.

   Arguments: particles, realizations, temperature, span of the origins, lag, step, time between samples */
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

static double normal(void) {
    return sqrt(-2 * log(between_0_and_1())) * cos(2 * M_PI * between_0_and_1());
}

/* force[n] is in the bond before particle n. It is that of the positions, before and after. */
static void take_steps(int size, long steps, double step, double *restrict u, double *restrict v,
                       double *restrict force) {
    for (long taken = 0; taken < steps; taken++) {
        double kick = taken ? step : step / 2;
        for (int n = 0; n < size; n++) {
            v[n] += kick * (force[n + 1] - force[n] - pull(u[n]));
            u[n] += step * v[n];
        }
        for (int n = 1; n < size; n++) force[n] = tension(u[n] - u[n - 1]);
        force[0] = force[size] = tension(u[0] - u[size - 1]);
    }
    for (int n = 0; n < size; n++) v[n] += step / 2 * (force[n + 1] - force[n] - pull(u[n]));
}

static double one_realization(int size, double temperature, long origins, long lag, long every, double step) {
    double *u = calloc(size, sizeof *u), *v = calloc(size + 1, sizeof *v);
    double *force = calloc(size + 1, sizeof *force), *integral = calloc(origins + lag + 1, sizeof *u);
    double *flux = calloc(origins + lag + 1, sizeof *flux), drift = 0, sum = 0;
    for (int round = 0; round < 30; round++) {
        for (int n = 0; n < size; n++) v[n] = sqrt(temperature) * normal();
        take_steps(size, 4 * every, step, u, v, force);
    }
    for (int n = 0; n < size && pull(1) == 0; n++) drift += v[n] / size;
    for (long sample = 0; sample <= origins + lag; sample++) {
        double total = 0;
        v[size] = v[0];
        for (int n = 0; n < size; n++) total -= force[n + 1] * ((v[n] + v[n + 1]) / 2 - drift);
        flux[sample] = total;
        if (sample) integral[sample] = integral[sample - 1] + (flux[sample - 1] + total) / 2;
        take_steps(size, every, step, u, v, force);
    }
    for (long origin = 0; origin <= origins; origin++)
        sum += flux[origin] * (integral[origin + lag] - integral[origin]);
    free(u), free(v), free(force), free(flux), free(integral);
    return sum / (origins + 1) * every * step / size / temperature / temperature;
}

int main(int count, char **words) {
    int size = atoi(words[1]), realizations = atoi(words[2]);
    double step = atof(words[6]), every = atof(words[7]), sum = 0, squares = 0;
    long origins = lround(atof(words[4]) / every), lag = lround(atof(words[5]) / every);
    for (int each = 0; each < realizations; each++) {
        double kappa = one_realization(size, atof(words[3]), origins, lag, lround(every / step), step);
        sum += kappa;
        squares += kappa * kappa;
    }
    double mean = sum / realizations;
    printf("%.6g %.6g\n", mean, sqrt((squares / realizations - mean * mean) / (realizations - 1)));
}
