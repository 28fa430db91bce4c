/* Ordered pivotal sampling:
 *   cc -o pivotal pivotal.c
 *   odrs check --spec pivotal --command ./pivotal
 */
#include "odrs.h"

static void pivotal(const double *x, int n, int *taken) {
    int pivot = 0;
    double carried = x[0];
    for (int i = 1; i < n; i++) {
        double sum = carried + x[i];
        if (sum < 1) { /* one of the two is dropped */
            if (sum > 0 && odrs_coin(x[i] / sum)) pivot = i;
            carried = sum;
        } else { /* one of the two is taken */
            if (sum == 2 || odrs_coin((1 - x[i]) / (2 - sum))) {
                taken[pivot] = 1;
                pivot = i;
            } else {
                taken[i] = 1;
            }
            carried = sum - 1;
        }
    }
    taken[pivot] = odrs_coin(carried);
}

int main(void) { odrs_serve(pivotal); }
