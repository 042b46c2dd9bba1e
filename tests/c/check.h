/* What the C tests share. A failed check names itself and ends the program. */
#ifndef CHECK_H
#define CHECK_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "oscivent.h"

static inline void check_that(int holds, const char *claim, const char *file, int line) {
    if (!holds) {
        printf("%s:%d: not so: %s\n", file, line, claim);
        exit(EXIT_FAILURE);
    }
}

static inline void check_near(double got, double truth, double share, const char *name,
                              const char *file, int line) {
    if (!(fabs(got - truth) <= share * fabs(truth))) {
        printf("%s:%d: %s is %g, not %g within %g %%\n", file, line, name, got, truth, 100 * share);
        exit(EXIT_FAILURE);
    }
}

#define CHECK(claim) check_that(!!(claim), #claim, __FILE__, __LINE__)
#define CHECK_OK(call) CHECK((call) == OSV_OK)
/* Within `share` of the truth. NaN is near nothing. */
#define CHECK_NEAR(got, truth, share) check_near((got), (truth), (share), #got, __FILE__, __LINE__)
#define RUN(test) (test(), printf("ok %s\n", #test))

#endif
