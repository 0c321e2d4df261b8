/* Runs the samples of in.bin through the estimator, and writes what it says to out.bin.
 * Both hold floats, in the order of the types in firmware_test.go. On the emulator it
 * also counts instructions and measures the stack. */
#include <stdio.h>

#include "hessim.h"

#ifdef __arm__
/* SysTick counts down once in 40 instructions. */
#define SYSTICK ((volatile uint32_t *)0xE000E010u)
#define STACK_WORDS 4096
static volatile uint32_t *stack_top;

static inline __attribute__((always_inline)) void begin(void)
{
    SYSTICK[1] = 0xFFFFFFu;
    SYSTICK[2] = 0u;
    SYSTICK[0] = 5u;
    __asm__ volatile("mov %0, sp" : "=r"(stack_top));
}

static float instructions(void) { return 40.0f * (float)((0u - SYSTICK[2]) & 0xFFFFFFu); }

static inline __attribute__((always_inline)) void paint(void)
{
    begin();
    for (int k = 1; k <= STACK_WORDS; k++) stack_top[-k] = 0xA5A5A5A5u;
}

static float stack_bytes(void)
{
    int k = STACK_WORDS;
    while (stack_top[-k] == 0xA5A5A5A5u) k--;
    return 4.0f * (float)k;
}
#else
static void begin(void) {}
static void paint(void) {}
static float instructions(void) { return 0.0f; }
static float stack_bytes(void) { return 0.0f; }
#endif

static hessim_state s;
static float in[256][6], out[256][8];

static float least_weight(void)
{
    float least = 0.0f;
    for (int j = 0; j < HESSIM_STATES; j++) {
        if (!(s.filter.d[j] >= least)) least = s.filter.d[j];
        if (!(s.filter.pending[j] >= least)) least = s.filter.pending[j];
    }
    for (int n = 0; n < s.filter.count * HESSIM_OWN; n++) {
        const float d = s.filter.components[n / HESSIM_OWN].d[n % HESSIM_OWN];
        if (!(d >= least)) least = d;
    }
    return least;
}

int main(void)
{
    FILE *from = fopen("in.bin", "rb"), *to = fopen("out.bin", "wb");
    if (from == NULL || to == NULL) return 2;
    const float failed = (float)hessim_selftest(&s);
    float deepest = 0.0f, counting = 0.0f;
    hessim_init(&s);
    for (size_t rows; (rows = fread(in, sizeof(in[0]), 256, from)) > 0;) {
        paint();
        for (size_t k = 0; k < rows; k++) {
            const float *row = in[k];
            begin();
            if (row[5] > 0.0f) hessim_gap(&s, row[0]);
            else hessim_count(&s, row[0], row[3]);
            counting = instructions();
            begin();
            hessim_update(&s, 0.0f, row[1], row[2], row[4]);
            const float cost = instructions();
            const hessim_value ah = hessim_capacity_ah(&s), rs = hessim_rs_ohm(&s);
            const float answer[8] = {hessim_soc(&s), hessim_soc_sigma(&s), ah.mean, ah.sigma, rs.mean, rs.sigma, least_weight(), cost};
            for (int n = 0; n < 8; n++) out[k][n] = answer[n];
        }
        const float depth = stack_bytes();
        if (depth > deepest) deepest = depth;
        fwrite(out, sizeof(out[0]), rows, to);
    }
    begin();
    const hessim_value discharge = hessim_discharge_power_w(&s);
    const float powering = instructions();
    const hessim_value ohm = hessim_pulse_ohm(&s), charge = hessim_charge_power_w(&s);
    const float last[] = {
        ohm.mean, ohm.sigma, discharge.mean, discharge.sigma, charge.mean, charge.sigma,
        (float)hessim_model_fits(&s), (float)hessim_restarts(&s), failed, (float)sizeof(s), deepest, counting, powering,
    };
    fwrite(last, sizeof(last), 1, to);
    fclose(from);
    return fclose(to);
}
