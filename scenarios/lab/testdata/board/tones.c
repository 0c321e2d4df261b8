/* Prints the tones for so many steps of 0.1 s. */
#include <stdio.h>
#include <stdlib.h>

#include "hessim.h"

int main(int argc, char *argv[])
{
    hessim_tones t;
    hessim_tones_init(&t);
    for (long k = argc > 1 ? atol(argv[1]) : 0; k > 0; k--) printf("%.7g\n", (double)hessim_tones_next_a(&t, 0.1f));
    return 0;
}
