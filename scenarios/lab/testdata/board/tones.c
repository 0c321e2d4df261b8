/* Prints the tones for so many steps of 0.1 s, each as the middle one of an odd number of calls. */
#include <stdio.h>
#include <stdlib.h>

#include "hessim.h"

int main(int argc, char *argv[])
{
    hessim_tones t;
    hessim_tones_init(&t);
    const long calls = argc > 2 ? atol(argv[2]) : 1;
    for (long k = argc > 1 ? calls * atol(argv[1]) : 0; k > 0; k--) {
        const float current_a = hessim_tones_next_a(&t, 0.1f / (float)calls);
        if ((k - 1) % calls == calls / 2) printf("%.7g\n", (double)current_a);
    }
    return 0;
}
