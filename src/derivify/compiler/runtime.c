/* What exported C cannot take from the Python by translation. A blank line parts two definitions. */

static const double pi = 3.14159265358979323846;

typedef struct { double value, error; } Rounded;

typedef struct { int count; const Rounded *item; } RoundedList;

typedef Rounded (*RoundedTerm)(Rounded, RoundedList);

/* A whole number, from its lowest limb up. It has room for the square of a ball's digits. */
typedef struct { int sign, count; uint32_t limb[224]; } Whole;

typedef struct { Whole digits; double exponent, slack, bits; } Wide;

typedef struct { int count; const Wide *item; } WideList;

typedef Wide (*WideTerm)(Wide, WideList, double);

static double larger(double a, double b) { return a > b || isnan(a) ? a : b; }

static double smaller(double a, double b) { return a < b || isnan(a) ? a : b; }

static double is_finite(double x) { return isfinite(x) != 0; }

static double times_power_of_two(double x, double n) { return ldexp(x, (int)n); }

static double is_power_of_two_(double x) {
    int exponent;
    return fabs(frexp(x, &exponent)) == 0.5;
}

/* log(x!) less Stirling's (x + 1/2) log(x) - x + log(2 pi)/2, for x > 0. */
static double stirling_error(double x) {
    double y = 1 / (x * x);
    double series = 1.0 / 1260 - y * (1.0 / 1680 - y * (1.0 / 1188 - y * (691.0 / 360360)));
    if (x < 12) return log(tgamma(x + 1) * exp(x) / pow(x, x) / sqrt(2 * pi * x));
    return (1.0 / 12 - y * (1.0 / 360 - y * series)) / x;
}

/* Not by lgamma, which writes to a global. */
static double log_gamma(double x) {
    if (!(x > 0)) return NAN;
    return x < 100 ? log(tgamma(x)) : (x - 0.5) * log(x) - x + log(2 * pi) / 2 + stirling_error(x);
}

/* gamma(x + count)/gamma(x), where both arguments exceed 12. */
static double rising(double x, double count) {
    double y = x + count, root = pow(y, count / 2);
    double errors = stirling_error(y) - stirling_error(x);
    return root * exp((x - 0.5) * log1p(count / x) - count + errors) * root;
}

/* binomial(n, (n + d)/2) / 2^n for abs(d) < n, by Loader's saddle-point form. */
static double binomial_half(double n, double d) {
    double more = (n + fabs(d)) / 2, fewer = (n - fabs(d)) / 2, u = fabs(d) / n;
    double deviance = u <= 0.5 ? fabs(d) * atanh(u) + n / 2 * log1p(-u * u)
                               : more * log(2 * more / n) + fewer * log(2 * fewer / n);
    double errors = stirling_error(n) - stirling_error(more) - stirling_error(fewer);
    return exp(errors - deviance) * sqrt(n / (2 * pi * more * fewer));
}

/* Far out, by Laplace's continued fraction. */
static double erfcx(double x) {
    double tail = 0;
    if (!(x > 2)) return exp(x * x) * erfc(x);
    for (int k = 60; k > 0; k--) tail = k / 2.0 / (x + tail);
    return 1 / sqrt(pi) / (x + tail);
}

/* jtheta(kind, z, exp(log_q)). For q near 1 it is a sum of Gaussians (DLMF 20.7(viii)). */
static double theta(double kind, double z, double log_q) {
    int odd = kind <= 2;
    double t = -log_q, fourier = !odd, images = 0;
    z += kind == 2 || kind == 3 ? pi / 2 : 0;
    double turns = rint(z / pi);
    z -= turns * pi;
    for (int k = 0, sign = 1; k < 5; k++, sign = -sign) {
        double centre = (k + 0.5) * pi, mirror = expm1(-4 * fabs(z) * centre / t);
        double pair = odd ? (z < 0 ? sign : -sign) * mirror : 2 + mirror;
        images += pair * exp(-pow(fabs(z) - centre, 2) / t);
        fourier += odd ? 2 * sign * exp(-t * (k + 0.5) * (k + 0.5)) * sin((2 * k + 1) * z)
                       : -2 * sign * exp(-t * (k + 1) * (k + 1)) * cos((2 * k + 2) * z);
    }
    double value = t > pi ? fourier : images * sqrt(pi / t);
    return t > 0 ? (odd && fmod(turns, 2) != 0 ? -value : value) : NAN;
}

/* In pairs, so that a sum's rounding grows with the logarithm of its length. */
static Rounded folded_(RoundedTerm term, RoundedList given, Rounded first, double count,
                       double multiply) {
    double half = floor(count / 2);
    if (count < 2) return count == 1 ? term(first, given) : rounded_of(multiply);
    Rounded a = folded_(term, given, first, half, multiply);
    Rounded b = folded_(term, given, rounded_of(first.value + half), count - half, multiply);
    return multiply ? rounded_mul(a, b) : rounded_add(a, b);
}

static uint32_t limb_at(const Whole *n, int place) {
    return place >= 0 && place < n->count ? n->limb[place] : 0;
}

static void normalise(Whole *n) {
    while (n->count > 0 && n->limb[n->count - 1] == 0) n->count--;
    if (n->count == 0) n->sign = 0;
}

/* For abs(x) < 2^64. */
static Whole whole_of(double x) {
    uint64_t size = (uint64_t)fabs(x);
    Whole n = {x < 0 ? -1 : 1, 2, {(uint32_t)size, (uint32_t)(size >> 32)}};
    normalise(&n);
    return n;
}

static int whole_sign(Whole n) { return n.sign; }

static Whole whole_neg(Whole n) {
    n.sign = -n.sign;
    return n;
}

static double whole_length(Whole n) {
    return n.count ? 32 * (n.count - 1) + ilogb(n.limb[n.count - 1]) + 1 : 0;
}

/* n * 2^exponent, from its three highest limbs. */
static double whole_scaled(Whole n, double exponent) {
    double top = 0;
    for (int i = 1; i <= 3; i++) top = top * 4294967296.0 + limb_at(&n, n.count - i);
    return n.sign * ldexp(top, (int)exponent + 32 * (n.count - 3));
}

static double whole_log2(Whole n) {
    double length = whole_length(n);
    return n.count ? log2(fabs(whole_scaled(n, -length))) + length : -INFINITY;
}

/* n * 2^places, cut towards 0. */
static Whole whole_shifted(Whole n, double places) {
    Whole result = {0, 0, {0}};
    if (n.count == 0 || places <= -32.0 * n.count) return result;
    int limbs = (int)floor(places / 32), bits = (int)places - 32 * limbs;
    result.sign = n.sign;
    result.count = n.count + limbs + 1;
    for (int i = 0; i < result.count; i++) {
        uint64_t pair = (uint64_t)limb_at(&n, i - limbs) << 32 | limb_at(&n, i - limbs - 1);
        result.limb[i] = (uint32_t)(pair >> (32 - bits));
    }
    normalise(&result);
    return result;
}

static int size_order(const Whole *a, const Whole *b) {
    for (int i = (a->count > b->count ? a->count : b->count) - 1; i >= 0; i--)
        if (limb_at(a, i) != limb_at(b, i)) return limb_at(a, i) > limb_at(b, i) ? 1 : -1;
    return 0;
}

static int whole_order(Whole a, Whole b) {
    return a.sign != b.sign ? a.sign - b.sign : a.sign * size_order(&a, &b);
}

static Whole whole_add(Whole a, Whole b) {
    const Whole *large = size_order(&a, &b) < 0 ? &b : &a, *small = large == &a ? &b : &a;
    Whole result = {large->sign, large->count + 1, {0}};
    int64_t carry = 0;
    for (int i = 0; i < result.count; i++) {
        carry += (int64_t)limb_at(large, i) + a.sign * b.sign * (int64_t)limb_at(small, i);
        result.limb[i] = (uint32_t)carry;
        carry = (carry - result.limb[i]) / 4294967296;
    }
    normalise(&result);
    return result;
}

static Whole whole_mul(Whole a, Whole b) {
    Whole result = {a.sign * b.sign, a.count + b.count, {0}};
    for (int i = 0; i < a.count; i++) {
        uint64_t carry = 0;
        for (int j = 0; j < b.count; j++) {
            carry += (uint64_t)a.limb[i] * b.limb[j] + result.limb[i + j];
            result.limb[i + j] = (uint32_t)carry;
            carry >>= 32;
        }
        result.limb[i + b.count] = (uint32_t)carry;
    }
    normalise(&result);
    return result;
}

/* Add factor * b to the limbs of a from `place` on, and give the carry. */
static int64_t add_multiple(Whole *a, const Whole *b, int place, int sign, uint32_t factor) {
    uint64_t product = 0;
    int64_t carry = 0;
    for (int i = 0; i <= b->count; i++) {
        product = (product >> 32) + (uint64_t)factor * limb_at(b, i);
        carry += (int64_t)a->limb[place + i] + sign * (int64_t)(uint32_t)product;
        a->limb[place + i] = (uint32_t)carry;
        carry = (carry - a->limb[place + i]) / 4294967296;
    }
    return carry;
}

/* Long division. With the divisor's top bit set, a guessed limb is at most 2 too large. */
static Whole whole_quotient(Whole a, Whole b) {
    double places = 32 * b.count - whole_length(b);
    a = whole_shifted(a, places);
    b = whole_shifted(b, places);
    Whole result = {a.sign * b.sign, a.count < b.count ? 0 : a.count - b.count + 1, {0}};
    a.limb[a.count] = 0;
    for (int i = result.count - 1; i >= 0; i--) {
        uint64_t top = (uint64_t)a.limb[i + b.count] << 32 | a.limb[i + b.count - 1];
        uint64_t guess = top / b.limb[b.count - 1];
        result.limb[i] = guess > UINT32_MAX ? UINT32_MAX : (uint32_t)guess;
        int64_t debt = add_multiple(&a, &b, i, -1, result.limb[i]);
        for (; debt < 0; result.limb[i]--) debt += add_multiple(&a, &b, i, 1, 1);
    }
    normalise(&result);
    return result;
}

typedef Rounded (*RoundedValue)(RoundedList);

typedef Wide (*WideValue)(WideList, double);

static double refined(int count, const double *x, WideValue value) {
    Wide given[count + 1];
    double result = NAN;
    for (double bits = FIRST_BITS; isnan(result) && bits <= LAST_BITS; bits *= 3) {
        for (int i = 0; i < count; i++) given[i] = wide_of(x[i], bits);
        result = settled_double(value((WideList){count, given}, bits));
    }
    return result;
}

/* In doubles; and in ever wider balls if that does not settle it. */
static double evaluated_in_turn(int count, const double *x, RoundedValue fast_domain,
                                WideValue slow_domain, RoundedValue fast, WideValue slow) {
    Rounded given[count + 1];
    int before = errno;
    for (int i = 0; i <= count; i++) {
        given[i] = rounded_of(i < count ? x[i] : 0);
        if (!isfinite(given[i].value)) return errno = EDOM, NAN;
    }
    Rounded first = fast_domain((RoundedList){count, given});
    double result = is_exportable(first) ? first.value : refined(count, x, slow_domain);
    if (result == 0) return errno = EDOM, NAN;
    if (result == 1) {
        first = fast((RoundedList){count, given});
        result = is_exportable(first) ? first.value + 0.0 : refined(count, x, slow);
    }
    errno = before;
    return result;
}
