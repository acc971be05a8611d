// Complex numbers without the checks for infinity that make std::complex several times slower.
#pragma once

#include <cmath>
#include <cstdint>
#include <limits>

// A function that is also built for wider registers, where the loader can choose. Its results are the same.
// In the `WIDEST`, g++ would fuse a product of two `Phasor`s, which then rounds otherwise.
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define WIDE __attribute__((flatten, target_clones("avx2", "default")))
#define WIDEST __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define WIDE
#define WIDEST
#endif

using Int = std::int64_t;
constexpr double NEVER = std::numeric_limits<double>::infinity();
constexpr double NOT_KNOWN = std::numeric_limits<double>::quiet_NaN();

struct Phasor {
    double re, im;

    Phasor() = default;
    constexpr Phasor(double real, double imaginary = 0) : re(real), im(imaginary) {}
    bool is_zero() const { return re == 0 && im == 0; }
};

inline Phasor operator+(Phasor a, Phasor b) { return {a.re + b.re, a.im + b.im}; }
inline Phasor operator-(Phasor a, Phasor b) { return {a.re - b.re, a.im - b.im}; }
inline Phasor operator-(Phasor a) { return {-a.re, -a.im}; }
inline Phasor operator*(Phasor a, double b) { return {a.re * b, a.im * b}; }
inline Phasor operator*(Phasor a, Phasor b) { return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }
inline void operator+=(Phasor& a, Phasor b) { a = a + b; }
inline void operator-=(Phasor& a, Phasor b) { a = a - b; }
inline Phasor conjugate(Phasor a) { return {a.re, -a.im}; }
inline double squared(Phasor a) { return a.re * a.re + a.im * a.im; }
inline double magnitude(Phasor a) { return std::sqrt(squared(a)); }
inline Phasor operator/(Phasor a, Phasor b) { return a * conjugate(b) * (1 / squared(b)); }

// NaN is missing data, so it wins, as in numpy.
template <class Real>
Real greater(Real a, Real b) {
    return ((a > b) | (a != a)) ? a : b;
}
inline double lesser(double a, double b) { return a < b || a != a ? a : b; }
