/* The algebra of a Kalman filter whose belief is a weighted sum of Gaussians.
 *
 * A covariance is held as P = sum of d.l.l' over the columns l of a lower triangle. No
 * operation makes a weight d negative, so no rounding can make a variance negative
 * (Bierman, Factorization Methods for Discrete Sequential Estimation, 1977).
 *
 * Each component has its own offset from the mean x, and its own first OWN columns.
 * The later columns are shared, and are packed without their zeros. */
#include "hessim_private.h"

/* Most of the time goes on a few short loops, which are a third quicker unrolled. */
#if defined(__GNUC__) && (defined(__clang__) || (__GNUC__ >= 8))
#define UNROLLED _Pragma("GCC unroll 5")
#else
#define UNROLLED
#endif

/* Row i of shared column j is at l[base(j) + i], for i from j on. */
static int32_t base(int32_t j)
{
    const int32_t m = j - OWN;
    return (m * (HESSIM_SHARED - 1)) - ((m * (m - 1)) / 2);
}

static float dot(const float a[], const float b[], int32_t first, int32_t end)
{
    float sum = 0.0f;
    for (int32_t i = first; i < end; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

static void add_scaled(float to[STATES], float scale, const float from[STATES])
{
    UNROLLED for (int32_t i = 0; i < STATES; i++) {
        to[i] += scale * from[i];
    }
}

/* The filter must be all zeros before. */
void hessim_kalman_start(hessim_kalman *k)
{
    hessim_component *c = &k->components[0];
    int32_t at = 0;
    k->count = 1;
    c->weight = 1.0f;
    for (int32_t j = 0; j < STATES; j++) {
        float *d = (j < OWN) ? &c->d[j] : &k->d[j];
        float *l = (j < OWN) ? c->l[j] : &k->l[base(j)];
        k->x[j] = hessim_first_mean[j];
        *d = hessim_first_d[j];
        for (int32_t i = j; i < STATES; i++) {
            l[i] = hessim_first_l[at];
            at++;
        }
    }
}

float hessim_own_covariance(const hessim_component *c, int32_t a, int32_t b)
{
    float sum = 0.0f;
    UNROLLED for (int32_t j = 0; j < OWN; j++) {
        sum += c->d[j] * c->l[j][a] * c->l[j][b];
    }
    return sum;
}

float hessim_covariance(const hessim_kalman *k, int32_t a, int32_t b)
{
    float sum = (a == b) ? k->pending[a] : 0.0f;
    for (int32_t j = OWN; (j <= a) && (j <= b); j++) {
        const float *l = &k->l[base(j)];
        sum += k->d[j] * l[a] * l[b];
    }
    for (int32_t n = 0; n < k->count; n++) {
        const hessim_component *c = &k->components[n];
        sum += c->weight * ((c->offset[a] * c->offset[b]) + hessim_own_covariance(c, a, b));
    }
    return sum;
}

/* Returns h'.P.h. */
float hessim_variance_along(const hessim_kalman *k, const float h[STATES])
{
    float sum = 0.0f;
    for (int32_t j = 0; j < STATES; j++) {
        sum += square(h[j]) * k->pending[j];
        if (j >= OWN) {
            sum += k->d[j] * square(dot(h, &k->l[base(j)], j, STATES));
        }
    }
    for (int32_t n = 0; n < k->count; n++) {
        const hessim_component *c = &k->components[n];
        float own = square(dot(h, c->offset, 0, STATES));
        for (int32_t j = 0; j < OWN; j++) {
            own += c->d[j] * square(dot(h, c->l[j], j, STATES));
        }
        sum += c->weight * own;
    }
    return sum;
}

/* Adds to one mean. What is too small for it stays in the offsets, and is not lost. */
void hessim_move(hessim_kalman *k, int32_t r, float by)
{
    const float moved = k->x[r] + by;
    const float rest = by - (moved - k->x[r]);
    k->x[r] = moved;
    for (int32_t n = 0; n < k->count; n++) {
        k->components[n].offset[r] += rest;
    }
}

/* Moves x to the weighted mean of the components, and puts the heaviest first. */
void hessim_recentre(hessim_kalman *k)
{
    float mean[STATES] = {0.0f};
    int32_t heaviest = 0;
    for (int32_t n = 0; n < k->count; n++) {
        add_scaled(mean, k->components[n].weight, k->components[n].offset);
        if (k->components[n].weight > k->components[heaviest].weight) {
            heaviest = n;
        }
    }
    for (int32_t i = 0; i < STATES; i++) {
        const float moved = k->x[i] + mean[i];
        mean[i] = moved - k->x[i]; /* as it was rounded */
        k->x[i] = moved;
    }
    for (int32_t n = 0; n < k->count; n++) {
        add_scaled(k->components[n].offset, -1.0f, mean);
    }
    if (heaviest > 0) {
        const hessim_component first = k->components[0];
        k->components[0] = k->components[heaviest];
        k->components[heaviest] = first;
    }
}

/* Follows x[r] += b.x[from] - lost.x[r], where from is not after r. The caller sets x[r].
 * It takes the share that is lost, as 1 less that share would round a slow decay badly. */
void hessim_mix(hessim_kalman *k, int32_t r, float lost, int32_t from, float b)
{
    k->pending[r] *= square(1.0f - lost);
    for (int32_t j = OWN; j <= r; j++) {
        float *l = &k->l[base(j)];
        l[r] = flushed((l[r] - (lost * l[r])) + ((j <= from) ? (b * l[from]) : 0.0f));
    }
    for (int32_t n = 0; n < k->count; n++) {
        hessim_component *c = &k->components[n];
        c->offset[r] = flushed((c->offset[r] - (lost * c->offset[r])) + (b * c->offset[from]));
        UNROLLED for (int32_t j = 0; j < OWN; j++) {
            float *l = c->l[j];
            l[r] = flushed((l[r] - (lost * l[r])) + (b * l[from]));
        }
    }
}

/* Takes the term d.l.l' into column j, by a Givens rotation without square roots.
 * It leaves in l, and returns the weight of, what belongs in later columns. */
static float rotate(float *column_d, float column[STATES], int32_t j, float d, float l[STATES])
{
    const float old = column[j];
    const float added = l[j];
    float left = d;
    if ((d * added * added) >= TINY) {
        const float total = (*column_d * old * old) + (d * added * added);
        const float keep = (*column_d * old) / total;
        const float take = (d * added) / total;
        UNROLLED for (int32_t i = j + 1; i < STATES; i++) {
            const float x = column[i];
            const float y = l[i];
            column[i] = (keep * x) + (take * y);
            l[i] = (old * y) - (added * x);
        }
        left = (d / total) * *column_d;
        *column_d = total;
        column[j] = 1.0f;
    }
    l[j] = 0.0f;
    return left;
}

/* Rotates the term d.l.l' into a component's own columns, from the first given. It returns the weight of what is left in l. */
float hessim_absorb(hessim_component *c, int32_t first, float d, float l[STATES])
{
    float left = d;
    for (int32_t j = first; j < OWN; j++) {
        left = rotate(&c->d[j], c->l[j], j, left, l);
    }
    return left;
}

/* Adds d.l.l' to the covariance, for an l that is zero before the first row. It overwrites l. */
void hessim_add_term(hessim_kalman *k, float d, float l[STATES], int32_t first)
{
    for (int32_t n = 1; (n < k->count) && (first < OWN); n++) {
        float copy[STATES];
        for (int32_t i = 0; i < STATES; i++) {
            copy[i] = l[i];
        }
        (void)hessim_absorb(&k->components[n], first, d, copy);
    }
    /* What the heaviest one leaves goes on to the shared columns. */
    float left = hessim_absorb(&k->components[0], first, d, l);
    for (int32_t j = (first > OWN) ? first : OWN; j < STATES; j++) {
        left = rotate(&k->d[j], &k->l[base(j)], j, left, l);
    }
}

static void settle(hessim_kalman *k, int32_t r)
{
    float unit[STATES] = {0.0f};
    unit[r] = 1.0f;
    hessim_add_term(k, k->pending[r], unit, r);
    k->pending[r] = 0.0f;
}

/* To factor noise in is dear, and a small amount would be rounded away. So it is
 * gathered until it is a share of the state's variance, given the states before it. */
void hessim_add_noise(hessim_kalman *k, int32_t r, float variance)
{
    const hessim_component *c = &k->components[0];
    const float *d = (r < OWN) ? c->d : k->d;
    const float *l = (r < OWN) ? c->l[r] : &k->l[base(r)];
    k->pending[r] += variance;
    if (k->pending[r] > (PENDING_SHARE * d[r] * square(l[r]))) {
        settle(k, r);
    }
}

/* One step of a Gauss-Markov process about zero. The ratio is the step over its correlation time or length. */
void hessim_decay(hessim_kalman *k, int32_t r, float sigma, float ratio)
{
    const float lost = ratio / (1.0f + ratio);
    k->x[r] = flushed(k->x[r] - (lost * k->x[r]));
    hessim_mix(k, r, lost, 0, 0.0f);
    hessim_add_noise(k, r, square(sigma) * lost * (2.0f - lost));
}

/* Makes a state independent of the others, with a mean of zero. */
void hessim_reset(hessim_kalman *k, int32_t r, float variance)
{
    hessim_mix(k, r, 1.0f, 0, 0.0f);
    k->x[r] = 0.0f;
    k->pending[r] = variance;
    settle(k, r);
}

/* Sets each component's view of a measurement. */
void hessim_project(const hessim_kalman *k, hessim_measurement *m)
{
    m->shared_variance = 0.0f;
    for (int32_t j = OWN; j < STATES; j++) {
        m->shared[j] = dot(m->h, &k->l[base(j)], j, STATES);
        m->shared_variance += k->d[j] * square(m->shared[j]);
    }
    for (int32_t n = 0; n < k->count; n++) {
        const hessim_component *c = &k->components[n];
        hessim_view *v = &m->views[n];
        float linear[OWN] = {0.0f};
        float linear_offset = 0.0f;
        for (int32_t i = 0; i < STATES; i++) {
            linear_offset += m->h[i] * c->offset[i];
            UNROLLED for (int32_t j = 0; j < OWN; j++) {
                linear[j] += m->h[i] * c->l[j][i];
            }
        }
        v->offset = dot(m->u, c->offset, 0, OWN);
        v->linear_offset = linear_offset;
        v->variance = 0.0f;
        v->covariance = 0.0f;
        v->linear_variance = m->shared_variance;
        UNROLLED for (int32_t j = 0; j < OWN; j++) {
            const float u = dot(m->u, c->l[j], j, OWN);
            const float f = linear[j];
            v->u[j] = u;
            v->linear[j] = f;
            v->variance += c->d[j] * u * u;
            v->covariance += c->d[j] * u * f;
            v->linear_variance += c->d[j] * f * f;
        }
    }
}

/* What Bierman's update does to one column. The columns are taken from the last to the first. */
typedef struct {
    float pull;
    float part;
} narrowing;

/* f is the measurement's gradient times the column. It adds the column's part to the variance. */
static inline narrowing narrow_weight(float *d, float f, float *variance)
{
    const narrowing step = {f / *variance, *d * f};
    const float added = step.part * f;
    const float total = *variance + added;
    /* Each form is the more exact where it is used, and neither can go below zero. */
    *d = (added < *variance) ? (*d - (*d * (added / total))) : (*d * (*variance / total));
    *variance = total;
    return step;
}

/* Returns the row's entry in P.h, with this column's part added. */
static inline float narrow_entry(narrowing step, float *l, float gain)
{
    const float before = *l;
    *l = before - (step.pull * gain);
    return gain + (step.part * before);
}

/* Takes a measurement through a component's own columns, after the shared ones. It sets the gain to P.h, and returns the variance. */
float hessim_narrow(hessim_component *c, const float f[OWN], float noise, const float shared_gain[STATES], float gain[STATES])
{
    narrowing steps[OWN];
    float variance = noise;
    UNROLLED for (int32_t j = OWN - 1; j >= 0; j--) {
        steps[j] = narrow_weight(&c->d[j], f[j], &variance);
    }
    for (int32_t i = 0; i < STATES; i++) {
        float sum = shared_gain[i];
        UNROLLED for (int32_t j = OWN - 1; j >= 0; j--) {
            sum = narrow_entry(steps[j], &c->l[j][i], sum);
        }
        gain[i] = sum;
    }
    return variance;
}

static void reweigh(hessim_kalman *k, const float log_weights[HESSIM_COMPONENTS])
{
    float best = log_weights[0];
    float total = 0.0f;
    for (int32_t n = 1; n < k->count; n++) {
        best = larger(best, log_weights[n]);
    }
    for (int32_t n = 0; n < k->count; n++) {
        hessim_component *c = &k->components[n];
        const float x = log_weights[n] - best;
        c->weight = (x > -0.5f) ? (c->weight + (c->weight * expm1f(x))) : (c->weight * expf(x));
        c->weight = larger(c->weight, TINY); /* no evidence could undo a zero */
        total += c->weight;
    }
    for (int32_t n = 0; n < k->count; n++) {
        k->components[n].weight /= total;
    }
}

/* Corrects each component along its own line, and weighs it by how likely it found the
 * measurement. The weights leave out the scatter that all have in common. It returns the
 * variance of the heaviest one's innovation. The caller must then recentre. */
float hessim_observe(hessim_kalman *k, const hessim_measurement *m)
{
    float shared_gain[STATES] = {0.0f};
    float log_weights[HESSIM_COMPONENTS] = {0.0f};
    float variance = m->views[0].noise;
    float scatter = 0.0f;
    for (int32_t j = STATES - 1; j >= OWN; j--) {
        const narrowing step = narrow_weight(&k->d[j], m->shared[j], &variance);
        float *l = &k->l[base(j)];
        UNROLLED for (int32_t i = j; i < STATES; i++) {
            shared_gain[i] = narrow_entry(step, &l[i], shared_gain[i]);
        }
    }
    for (int32_t n = 0; n < k->count; n++) {
        scatter += k->components[n].weight * m->views[n].innovation;
    }
    scatter = smaller(square(scatter), m->most_scatter);
    for (int32_t n = k->count - 1; n >= 0; n--) {
        hessim_component *c = &k->components[n];
        const hessim_view *v = &m->views[n];
        const float noise = v->noise + m->shared_variance;
        float gain[STATES];
        float f[OWN];
        for (int32_t j = 0; j < OWN; j++) {
            f[j] = v->linear[j] + (v->slope * v->u[j]);
        }
        variance = hessim_narrow(c, f, noise, shared_gain, gain);
        add_scaled(c->offset, v->innovation / variance, gain);
        log_weights[n] = -0.5f * (((square(v->innovation) - scatter) / variance) + log1pf((variance - noise) / noise));
    }
    reweigh(k, log_weights);
    return variance;
}

/* Moves each state by its covariance with state r, times an amount. The caller must then recentre. */
void hessim_push(hessim_kalman *k, int32_t r, float amount)
{
    float shared[STATES] = {0.0f};
    for (int32_t j = OWN; j <= r; j++) {
        const float *l = &k->l[base(j)];
        for (int32_t i = j; i < STATES; i++) {
            shared[i] += amount * k->d[j] * l[r] * l[i];
        }
    }
    for (int32_t n = 0; n < k->count; n++) {
        hessim_component *c = &k->components[n];
        float along[OWN];
        UNROLLED for (int32_t j = 0; j < OWN; j++) {
            along[j] = amount * c->d[j] * c->l[j][r];
        }
        for (int32_t i = 0; i < STATES; i++) {
            float moved = shared[i];
            UNROLLED for (int32_t j = 0; j < OWN; j++) {
                moved += along[j] * c->l[j][i];
            }
            c->offset[i] += moved;
        }
    }
}
