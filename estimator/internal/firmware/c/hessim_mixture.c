/* Keeps each Gaussian of the belief narrow enough for a straight line to stand in for the OCV
 * across it, with no more of them than that takes. A sample splits at most one, and merges at
 * most two into one. There is one where the OCV shows the state of charge, and many on a plateau. */
#include "hessim_private.h"

/* A component's offset and variance of the state of charge at which the OCV is read. */
typedef struct {
    float offset;
    float variance;
    float f[OWN]; /* u times each column */
} moments;

static moments moments_of(const hessim_component *c, const float u[OWN])
{
    moments m = {0.0f, 0.0f, {0.0f}};
    for (int32_t j = 0; j < OWN; j++) {
        for (int32_t i = j; i < OWN; i++) {
            m.f[j] += u[i] * c->l[j][i];
        }
        m.offset += u[j] * c->offset[j];
        m.variance += c->d[j] * square(m.f[j]);
    }
    return m;
}

/* The share of a sample's information that is lost to the error of a line. It is zero where that is not worth a split. */
static float curved_share(const hessim_line *line, float variance)
{
    const float lost_v2 = line->variance + line->inflection;
    const bool worthwhile = (lost_v2 >= square(CHORD_SHARE * ERROR_V)) && (variance >= square(ROUGH_SOC));
    return worthwhile ? (lost_v2 / (lost_v2 + square(ERROR_V))) : 0.0f;
}

/* The pieces of a split: their variance, and each one's shift and share. */
typedef struct {
    int32_t count;
    float variance;
    float shifts[TILES];
    float shares[TILES];
} pieces;

/* Three pieces can keep a Gaussian's moments up to the fifth. */
static pieces three_pieces(float variance)
{
    const float reach = sqrtf(3.0f * (1.0f - PIECE_SHARE) * variance);
    const pieces p = {3, PIECE_SHARE * variance, {0.0f, -reach, reach}, {2.0f / 3.0f, 1.0f / 6.0f, 1.0f / 6.0f}};
    return p;
}

/* A component that is a first guess, or follows a gap, is cut into tiles that cover 0 to 1 and no more. */
static pieces tiles(float mean, float variance)
{
    const float apart = 1.0f / (float)(TILES - 1);
    pieces p = {TILES, PIECE_SHARE * square(apart), {0.0f}, {0.0f}};
    float total = 0.0f;
    for (int32_t n = 0; n < TILES; n++) {
        p.shifts[n] = ((float)n * apart) - mean;
        p.shares[n] = larger(expf((-0.5f * square(p.shifts[n])) / (variance - p.variance)), TINY);
        total += p.shares[n];
    }
    for (int32_t n = 0; n < TILES; n++) {
        p.shares[n] /= total;
    }
    return p;
}

static void divide(hessim_state *s, const float u[OWN], int32_t at)
{
    hessim_kalman *k = &s->filter;
    hessim_component *c = &k->components[at];
    const moments m = moments_of(c, u);
    const bool wide = (m.variance >= square(2.0f * TILE_SOC)) && (((k->count - 1) + TILES) <= HESSIM_COMPONENTS);
    const pieces p = wide ? tiles(hessim_read_at_soc(s) + m.offset, m.variance) : three_pieces(m.variance);
    /* To narrow it is to measure u, with the noise that leaves the pieces' variance. */
    float gain[STATES] = {0.0f};
    (void)hessim_narrow(c, m.f, (p.variance * m.variance) / (m.variance - p.variance), gain, gain);
    for (int32_t n = p.count - 1; n >= 0; n--) { /* the first piece, in the old place, comes last */
        hessim_component *piece = c;
        if (n > 0) {
            piece = &k->components[k->count];
            *piece = *c;
            k->count++;
        }
        piece->weight = larger(piece->weight * p.shares[n], TINY);
        for (int32_t i = 0; i < STATES; i++) {
            piece->offset[i] += (p.shifts[n] / m.variance) * gain[i];
        }
    }
    hessim_recentre(k);
}

/* Draws each component's chord of the OCV, and returns the one that most needs to be split. */
static hessim_candidate draw_chords(const hessim_state *s, const float u[OWN], hessim_line chords[HESSIM_COMPONENTS])
{
    const hessim_kalman *k = &s->filter;
    const float soc = hessim_read_at_soc(s);
    hessim_candidate worst = {0, 0.0f};
    for (int32_t n = 0; n < k->count; n++) {
        const moments m = moments_of(&k->components[n], u);
        chords[n] = hessim_chord(&s->cell.factors, soc + m.offset, m.variance);
        const float gain = k->components[n].weight * curved_share(&chords[n], m.variance);
        if (gain > worst.gain) {
            worst.at = n;
            worst.gain = gain;
        }
    }
    return worst;
}

/* Splits a component if that is worthwhile and there is room. It leaves the chords of all, and returns the next to be split. */
hessim_candidate hessim_split(hessim_state *s, const float u[OWN], hessim_line chords[HESSIM_COMPONENTS])
{
    hessim_candidate worst = draw_chords(s, u, chords);
    if ((worst.gain >= NEGLIGIBLE_COST) && ((s->filter.count + 2) <= HESSIM_COMPONENTS)) {
        divide(s, u, worst.at);
        worst = draw_chords(s, u, chords);
    }
    return worst;
}

/* The squared Mahalanobis distance over the state of charge and the capacity, by the mean of two covariances. */
static float distance(const hessim_component *p, const hessim_component *q)
{
    const float zz = (hessim_own_covariance(p, AT_SOC, AT_SOC) + hessim_own_covariance(q, AT_SOC, AT_SOC)) / 2.0f;
    const float zg = (hessim_own_covariance(p, AT_SOC, AT_G) + hessim_own_covariance(q, AT_SOC, AT_G)) / 2.0f;
    const float gg = (hessim_own_covariance(p, AT_G, AT_G) + hessim_own_covariance(q, AT_G, AT_G)) / 2.0f;
    const float dz = p->offset[AT_SOC] - q->offset[AT_SOC];
    const float dg = p->offset[AT_G] - q->offset[AT_G];
    return (square(dz) / zz) + (square(dg - ((dz * zg) / zz)) / larger(gg - (square(zg) / zz), 1.0e-6f * gg));
}

/* Whether two components together would be well short of needing a split. */
static bool is_straight_across(const hessim_state *s, const float u[OWN], const hessim_component *p, const hessim_component *q)
{
    const float share = q->weight / (p->weight + q->weight);
    const moments a = moments_of(p, u);
    const moments b = moments_of(q, u);
    const float variance = 2.0f * (((1.0f - share) * a.variance) + (share * b.variance) + (share * (1.0f - share) * square(b.offset - a.offset)));
    const hessim_line line = hessim_chord(&s->cell.factors, hessim_read_at_soc(s) + a.offset + (share * (b.offset - a.offset)), variance);
    return curved_share(&line, variance) <= 0.0f;
}

/* Replaces two components by one with the same mean and covariance. */
static void join(hessim_kalman *k, int32_t first, int32_t second)
{
    hessim_component *to = &k->components[first];
    hessim_component *from = &k->components[second];
    const float share = from->weight / (to->weight + from->weight);
    const float kept = to->weight / (to->weight + from->weight);
    for (int32_t j = 0; j < OWN; j++) {
        to->d[j] *= kept;
    }
    for (int32_t j = 0; j < OWN; j++) {
        (void)hessim_absorb(to, j, share * from->d[j], from->l[j]);
    }
    for (int32_t i = 0; i < STATES; i++) {
        from->offset[i] -= to->offset[i];
        to->offset[i] += share * from->offset[i];
    }
    (void)hessim_absorb(to, 0, share * kept, from->offset);
    to->weight += from->weight;
    k->count--;
    if (second < k->count) {
        *from = k->components[k->count];
    }
    hessim_recentre(k);
}

/* Joins the component whose turn it is to its nearest, if that loses next to nothing, or less
 * than the room would gain, or if one line would do for both. The loss is Salmond's (1990). */
void hessim_merge(hessim_state *s, const float u[OWN], hessim_candidate waiting)
{
    hessim_kalman *k = &s->filter;
    int32_t nearest = -1;
    float cost = 0.0f;
    float apart = 0.0f;
    if (k->count > 1) {
        s->turn = (s->turn + 1) % k->count;
    }
    const hessim_component *p = &k->components[s->turn];
    for (int32_t n = 0; (n < k->count) && (k->count > 1); n++) {
        const hessim_component *q = &k->components[n];
        const float d = distance(p, q);
        const float own = d * p->weight * (q->weight / (p->weight + q->weight));
        if ((n != s->turn) && ((nearest < 0) || (own < cost))) {
            nearest = n;
            cost = own;
            apart = d;
        }
    }
    if (nearest >= 0) {
        const bool full = (k->count + 2) > HESSIM_COMPONENTS;
        if ((cost < NEGLIGIBLE_COST) || (full && (cost < (PIECE_SHARE * waiting.gain))) ||
            ((apart < CLOSE_DISTANCE) && is_straight_across(s, u, p, &k->components[nearest]))) {
            join(k, (s->turn < nearest) ? s->turn : nearest, (s->turn < nearest) ? nearest : s->turn);
        }
    }
}
