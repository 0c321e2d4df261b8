/* Checks what hessim.h promises. It leaves its own saved state in saved.bin, and expects
 * any other.bin to be another cell's. It prints each check that fails. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "hessim_private.h"

static int failures;
#define CHECK(ok) ((ok) ? (void)0 : (failures++, (void)printf("line %d: %s\n", __LINE__, #ok)))

static hessim_state a, b, c;
static uint8_t saved[HESSIM_SAVED_BYTES];
static uint32_t seed = 1;

static float uniform(void)
{
    seed = seed * 1664525u + 1013904223u;
    return (float)(seed >> 8) / 16777216.0f;
}

static float rest_v(float soc)
{
    hessim_factors f;
    hessim_locate(&f, soc, AMBIENT_C);
    return MIDDLE_V + hessim_ocv(&f, soc).voltage_v - 0.6f * HYSTERESIS_V;
}

static void rest(hessim_state *s, float soc, int samples)
{
    for (int k = 0; k < samples; k++) hessim_update(s, 1.0f, 0.0f, rest_v(soc), AMBIENT_C);
}

static int is_sound(const hessim_state *s)
{
    const hessim_value all[] = {
        {hessim_soc(s), hessim_soc_sigma(s)}, hessim_capacity_ah(s), hessim_rs_ohm(s), hessim_rt_ohm(s), hessim_tau_s(s),
        hessim_pulse_ohm(s), hessim_discharge_power_w(s), hessim_charge_power_w(s),
    };
    for (size_t k = 0; k < sizeof(all) / sizeof(all[0]); k++) {
        if (!isfinite(all[k].mean) || !isfinite(all[k].sigma) || all[k].sigma < 0.0f) return 0;
    }
    return hessim_restarts(s) == 0u;
}

/* Ten hours of C/20 at 100 Hz, by each way of counting. With no voltage nothing corrects the count. */
static void check_count(void)
{
    hessim_init(&a);
    rest(&a, 0.98f, 10);
    b = a;
    const float start = hessim_soc(&a), current_a = hessim_capacity_ah(&a).mean / 20.0f / DISCHARGE_EFFICIENCY;
    for (long k = 0; k < 3600000; k++) {
        hessim_count(&a, 0.01f, current_a);
        hessim_update(&b, 0.01f, current_a, NAN, AMBIENT_C);
    }
    CHECK(fabsf(start - hessim_soc(&a) - 0.5f) < 1e-4f);
    CHECK(fabsf(start - hessim_soc(&b) - 0.5f) < 1e-4f);
    CHECK(hessim_soc_sigma(&a) > 0.05f); /* as the capacity is still a guess */
}

/* A ripple that the 1 Hz samples never see is counted, as if its mean had been given. */
static void check_rates(void)
{
    hessim_init(&a);
    rest(&a, 0.98f, 10);
    b = a;
    for (int second = 0; second < 3000; second++) {
        const float voltage_v = rest_v(0.98f - (float)second / 7200.0f) - FIRST_TOTAL_OHM * CAPACITY_AH / 2.0f;
        for (int k = 0; k < 100; k++) hessim_count(&a, 0.01f, k % 2 == 0 ? CAPACITY_AH : 0.0f);
        hessim_count(&b, 1.0f, CAPACITY_AH / 2.0f);
        hessim_update(&a, 0.0f, CAPACITY_AH / 2.01f, voltage_v, AMBIENT_C);
        hessim_update(&b, 0.0f, CAPACITY_AH / 2.01f, voltage_v, AMBIENT_C);
    }
    CHECK(fabsf(hessim_soc(&a) - hessim_soc(&b)) < 1e-3f);
    CHECK(fabsf(hessim_soc(&a) - (0.98f - 3000.0f / 7200.0f)) < 3.0f * hessim_soc_sigma(&a));
}

static void check_bad_readings(void)
{
    const float bad[] = {NAN, INFINITY, -INFINITY, 1e30f, -1e30f, 1e5f, -65535.0f};
    hessim_init(&a);
    rest(&a, 0.98f, 100);
    const float soc = hessim_soc(&a), ah = hessim_capacity_ah(&a).mean, v = rest_v(0.98f);
    for (size_t k = 0; k < sizeof(bad) / sizeof(bad[0]); k++) {
        hessim_update(&a, 1.0f, bad[k], v, AMBIENT_C);
        hessim_update(&a, 1.0f, 0.0f, bad[k], AMBIENT_C);
        hessim_update(&a, 1.0f, 0.0f, v, bad[k]);
        hessim_count(&a, 1.0f, bad[k]);
    }
    CHECK(hessim_rejected(&a) == 4u * sizeof(bad) / sizeof(bad[0]));
    hessim_update(&a, NAN, 0.0f, v, AMBIENT_C);
    hessim_update(&a, -5.0f, 0.0f, v, AMBIENT_C);
    hessim_update(&a, 1.0f, 0.0f, 0.0f, AMBIENT_C);
    CHECK(is_sound(&a) && fabsf(hessim_soc(&a) - soc) < 0.005f);

    /* A month at rest keeps what is known. After a month unseen, the voltage finds the charge again. */
    b = a;
    hessim_rest(&a, 2.6e6f);
    CHECK(hessim_soc_sigma(&a) == hessim_soc_sigma(&b) && hessim_discharge_power_w(&a).sigma >= hessim_discharge_power_w(&a).mean);
    rest(&a, 0.98f, 10);
    CHECK(is_sound(&a) && fabsf(hessim_soc(&a) - soc) < 0.01f + 0.2f * hessim_soc_sigma(&b) && hessim_model_fits(&a));
    hessim_update(&b, 2.6e6f, CAPACITY_AH / 100.0f, rest_v(0.05f), AMBIENT_C);
    rest(&b, 0.05f, 300);
    CHECK(is_sound(&b) && fabsf(hessim_soc(&b) - 0.05f) < 0.03f && fabsf(hessim_capacity_ah(&b).mean / ah - 1.0f) < 0.05f);
    hessim_update(&b, INFINITY, 0.0f, v, AMBIENT_C);
    CHECK(is_sound(&b));

    /* A dead current sensor widens the sigma, although nothing is corrected. */
    for (int k = 0; k < 3600; k++) hessim_update(&a, 1.0f, NAN, v, AMBIENT_C);
    CHECK(hessim_soc_sigma(&a) > 0.2f);
}

/* Faults whose readings are in range must be flagged, or else widen the sigma. */
static void check_faults(void)
{
    /* The voltage is frozen while a whole capacity is drawn. */
    hessim_init(&a);
    rest(&a, 0.98f, 100);
    b = a;
    for (int k = 0; k < 7200; k++) hessim_update(&a, 1.0f, CAPACITY_AH / 2.0f, rest_v(0.98f), AMBIENT_C);
    CHECK(!hessim_model_fits(&a));

    /* The voltage is far too high for a minute. It must then find its way back, or stay flagged. */
    a = b;
    for (int k = 0; k < 60; k++) hessim_update(&a, 1.0f, 0.0f, 0.99f * WILD_HIGH_V, AMBIENT_C);
    CHECK(!hessim_model_fits(&a));
    rest(&a, 0.98f, 600);
    CHECK(is_sound(&a) && (!hessim_model_fits(&a) || fabsf(hessim_soc(&a) - 0.98f) < 3.0f * hessim_soc_sigma(&a)));

    /* The clock fails while the charge falls. */
    a = b;
    for (int k = 0; k < 1800; k++) hessim_update(&a, NAN, CAPACITY_AH / 2.0f, NAN, AMBIENT_C);
    CHECK(fabsf(hessim_soc(&b) - hessim_soc(&a) - 0.25f) < 0.02f && hessim_soc_sigma(&a) > 0.1f);
}

/* Readings that are in range, and are those of no cell. */
static void check_nonsense(void)
{
    for (int run = 0; run < 20; run++) {
        hessim_init(&a);
        for (int k = 0; k < 1000; k++) {
            const float dt_s = uniform() < 0.1f ? 0.0f : powf(10.0f, (run % 2 == 0 ? 14.0f : 3.0f) * (uniform() - 0.55f));
            const float current_a = WILD_A * powf(2.0f * uniform() - 1.0f, 3.0f);
            if (run % 3 == 0) hessim_count(&a, dt_s, current_a * uniform());
            hessim_update(&a, dt_s, current_a, WILD_LOW_V + (WILD_HIGH_V - WILD_LOW_V) * uniform(), -60.0f + 180.0f * uniform());
            CHECK(hessim_soc(&a) >= 0.0f && hessim_soc(&a) <= 1.0f && isfinite(hessim_capacity_ah(&a).mean));
        }
        CHECK(run % 2 == 0 || is_sound(&a));
    }
}

static void check_saving(void)
{
    hessim_init(&a);
    rest(&a, 0.5f, 50);
    hessim_count(&a, 0.5f, 1.0f);
    const size_t size = hessim_save(&a, saved, sizeof(saved));
    CHECK(size > 0u && hessim_save(&a, saved, size - 1u) == 0u);
    FILE *file = fopen("saved.bin", "wb");
    CHECK(fwrite(saved, 1, size, file) == size && fclose(file) == 0);

    hessim_init(&b);
    c = b;
    for (size_t k = 0; k < size; k += k < 16u || k + 40u > size ? 1u : 37u) {
        saved[k] ^= 0x10u;
        CHECK(hessim_restore(&b, saved, sizeof(saved)) == HESSIM_DAMAGED);
        saved[k] ^= 0x10u;
        CHECK(hessim_restore(&b, saved, k) == HESSIM_DAMAGED);
    }
    CHECK(memcmp(&b, &c, sizeof(b)) == 0);

    /* It goes on to the same bits, with another cell's state in use in between. */
    CHECK(hessim_restore(&b, saved, sizeof(saved)) == HESSIM_RESTORED);
    for (int k = 0; k < 500; k++) {
        const float current_a = uniform(), voltage_v = rest_v(0.5f) - RS_OHM * current_a;
        hessim_update(&a, 1.0f, current_a, voltage_v, AMBIENT_C);
        rest(&c, 0.1f, 1);
        hessim_update(&b, 1.0f, current_a, voltage_v, AMBIENT_C);
    }
    CHECK(hessim_soc(&a) == hessim_soc(&b) && hessim_soc_sigma(&a) == hessim_soc_sigma(&b));

    if ((file = fopen("other.bin", "rb")) != NULL) {
        CHECK(hessim_restore(&b, saved, fread(saved, 1, sizeof(saved), file)) == HESSIM_OTHER_CELL);
        fclose(file);
    }
}

int main(void)
{
    check_count();
    check_rates();
    check_bad_readings();
    check_faults();
    check_nonsense();
    check_saving();
    return failures > 0;
}
