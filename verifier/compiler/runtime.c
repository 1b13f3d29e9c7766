/* The functions that exported C calls. They mirror runtime.py; a blank line parts two of them. */

static const double pi = 3.14159265358979323846;

enum { max_terms = 1000000 };

/* A sum that is this much smaller than its terms is NaN. */
static const double max_cancellation = 1e6;

static double whole_mod(double a, double b) { return a - b * floor(a / b); }

static double gamma_or_nan(double x) { return x <= 0 && x == floor(x) ? NAN : tgamma(x); }

static double rgamma(double x) { return x <= 0 && x == floor(x) ? 0 : 1 / tgamma(x); }

static double log_gamma(double x) { return x > 0 ? lgamma(x) : NAN; }

/* log(x!) less Stirling's (x + 1/2) log(x) - x + log(2 pi)/2, for x > 0. */
static double stirling_error(double x) {
    double y = 1 / (x * x);
    double series = 1.0 / 1260 - y * (1.0 / 1680 - y * (1.0 / 1188 - y * (691.0 / 360360)));
    if (x < 12) return log(tgamma(x + 1) * exp(x) / pow(x, x) / sqrt(2 * pi * x));
    return (1.0 / 12 - y * (1.0 / 360 - y * series)) / x;
}

/* gamma(x + count)/gamma(x), where neither need be finite. */
static double rising(double x, double count) {
    double y = x + count, value = 1;
    if (x > 12 && y > 12) {
        double errors = stirling_error(y) - stirling_error(x), root = pow(y, count / 2);
        return root * exp((x - 0.5) * log1p(count / x) - count + errors) * root;
    }
    if (count != floor(count) || fabs(count) > max_terms) return gamma_or_nan(y) * rgamma(x);
    for (double j = fmin(count, 0); j < fmax(count, 0); j++) value *= x + j;
    return count < 0 ? 1 / value : value;
}

static double binomial(double n, double k) {
    double value = 1;
    if (k != floor(k)) return rising(n - k + 1, k) * rgamma(k + 1);
    if (n >= 0 && n == floor(n)) k = fmin(k, n - k);
    if (k < 0 || k > max_terms) return k < 0 ? 0 : NAN;
    for (double j = 1; j <= k; j++) value = value * (n - k + j) / j;
    return value;
}

/* binomial(n, (n + d)/2) / 2^n, by Loader's saddle-point form. */
static double binomial_half(double n, double d) {
    double more = (n + fabs(d)) / 2, fewer = (n - fabs(d)) / 2, u = fabs(d) / n;
    if (!(fewer > 0)) return binomial(n, (n + d) / 2) * pow(0.5, n);
    double deviance = u <= 0.5 ? fabs(d) * atanh(u) + n / 2 * log1p(-u * u)
                               : more * log(2 * more / n) + fewer * log(2 * fewer / n);
    double errors = stirling_error(n) - stirling_error(more) - stirling_error(fewer);
    return exp(errors - deviance) * sqrt(n / (2 * pi * more * fewer));
}

static double power1p(double u, double n) {
    return fabs(u) < 0.5 ? exp(n * log1p(u)) : pow(1 + u, n);
}

/* Laplace's continued fraction: sqrt(pi) erfcx(x) = 1/(x + tail), for x >= 2. */
static double erfc_tail(double x) {
    double tail = 0;
    for (int k = 60; k > 0; k--) tail = k / 2.0 / (x + tail);
    return tail;
}

static double erfcx(double x) {
    return x > 2 ? 1 / (sqrt(pi) * (x + erfc_tail(x))) : exp(x * x) * erfc(x);
}

/* exp(u) erfc(v), given rest = u - v^2. */
static double exp_erfc(double u, double v, double rest) {
    return v > 0 ? exp(rest) * erfcx(v) : exp(u) * erfc(v);
}

/* 1 - sqrt(pi) x erfcx(x). */
static double erfc_deficit(double x) {
    return x > 2 ? erfc_tail(x) / (x + erfc_tail(x)) : 1 - sqrt(pi) * x * erfcx(x);
}

/* A product; or, where a factor has overflowed or underflowed, its value through logarithms. */
static double in_range(double direct, double through_logs) {
    int lost = !isfinite(direct) || fabs(direct) < 1e-290;
    return lost && !isnan(through_logs) ? through_logs : direct;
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

static double jtheta(double kind, double z, double q) {
    return q >= 0 ? theta(kind, z, log(q)) : kind > 2 ? theta(7 - kind, z, log(-q)) : NAN;
}

typedef struct { double value, size; int count, quiet; } running_sum;

/* An infinite sum stops once 16 terms in a row are negligible, which is no proof. */
static int sum_goes_on(running_sum *sum, double k, double last) {
    if (k > last || (isinf(last) && sum->quiet >= 16)) return 0;
    if (sum->count++ >= max_terms) sum->value = NAN;
    return !isnan(sum->value);
}

static void sum_add(running_sum *sum, double term) {
    sum->value += term;
    sum->size += fabs(term);
    sum->quiet = fabs(term) > DBL_EPSILON / 16 * sum->size ? 0 : sum->quiet + 1;
}

static double sum_value(const running_sum *sum) {
    return sum->value != 0 && sum->size > max_cancellation * fabs(sum->value) ? NAN : sum->value;
}

/* The exponent is carried apart, so that no partial product overflows. */
typedef struct { double mantissa; int exponent; } running_product;

static void product_times(running_product *product, double factor) {
    int shift = 0;
    product->mantissa = frexp(product->mantissa * factor, &shift);
    product->exponent += shift;
}

/* Some 800 bits, as a sum of doubles. Do not compile this with -ffast-math. */
enum { limbs = 16 };
typedef struct { double limb[limbs]; } wide;

static void wide_add(wide *w, double x) {
    for (int i = 0; i < limbs && x != 0; i++) {
        double sum = w->limb[i] + x, from_x = sum - w->limb[i];
        x = (w->limb[i] - (sum - from_x)) + (x - from_x);
        w->limb[i] = sum;
    }
}

/* w * (a + k), with no rounding of a + k. */
static wide wide_times(wide w, double a, double k) {
    wide result = {{0}};
    for (int i = 0; i < 2 * limbs; i++) {
        double factor = i % 2 ? a : k;
        volatile double high = w.limb[i / 2] * factor; /* or it may be fused into the next sum */
        wide_add(&result, high);
        wide_add(&result, fma(w.limb[i / 2], factor, -high));
    }
    return result;
}

static double wide_value(wide w) {
    for (int pass = 0; pass < limbs; pass++) w = wide_times(w, 1, 0);
    return w.limb[0] + w.limb[1];
}

/* Horner's rule on one wide fraction, once the ratio of the terms has shown where to start. */
static double hyper(int p, const double *upper, int q, const double *lower, double z) {
    double term = 1, size = 1, end = INFINITY;
    int last = 0;
    for (int i = 0; i < p; i++)
        if (upper[i] <= 0 && upper[i] == floor(upper[i])) end = fmin(end, -upper[i]);
    for (; last < end; last++) {
        double ratio = z / (last + 1);
        for (int i = 0; i < p; i++) ratio *= upper[i] + last;
        for (int i = 0; i < q; i++) ratio /= lower[i] + last;
        if (isinf(end) && fabs(term) < 1e-220 * size * (1 - fabs(ratio))) break;
        size += fabs(term *= ratio);
        if (last == max_terms || !isfinite(size)) return NAN;
    }
    wide top = {{1}}, bottom = {{1}};
    for (int k = last - 1; k >= 0; k--) {
        top = wide_times(top, z, 0);
        bottom = wide_times(bottom, 1, k);
        for (int i = 0; i < p; i++) top = wide_times(top, upper[i], k);
        for (int i = 0; i < q; i++) bottom = wide_times(bottom, lower[i], k);
        for (int i = 0; i < limbs; i++) wide_add(&top, bottom.limb[i]);
        double scale = ldexp(1, -ilogb(bottom.limb[0]));
        top = wide_times(top, scale, 0);
        bottom = wide_times(bottom, scale, 0);
    }
    double value = wide_value(top) / wide_value(bottom);
    return value == 0 || size < 1e200 * fabs(value) ? value : NAN;
}
