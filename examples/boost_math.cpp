// Boost.Math's gamma and noncentral chi-square, over the line protocol.
//
//   c++ -O2 examples/boost_math.cpp -o boost_math
//   precisecoga hunt --program "./boost_math gamma" --rtol 1e-9
//   precisecoga hunt --program "./boost_math ncx2" --rtol 1e-9
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/non_central_chi_squared.hpp>
#include <cmath>
#include <cstdio>
#include <string>

template <class Law> void serve(const char* names) {
    char name[16];
    double x, first, second;
    std::puts(names);
    while (std::fflush(stdout) == 0 && std::scanf("%15s %lf %lf %lf", name, &x, &first, &second) == 4) {
        const std::string f = name;
        try {
            const Law law(first, second);
            // Its manual gives the support as the range of x, and raises outside it.
            if (x < 0 || std::isinf(x)) std::puts("skip x is outside the support");
            else if (f == "pdf") std::printf("%.17g\n", pdf(law, x));
            else if (f == "cdf") std::printf("%.17g\n", cdf(law, x));
            else if (f == "sf") std::printf("%.17g\n", cdf(complement(law, x)));
            else if (f == "ppf") std::printf("%.17g\n", quantile(law, x));
            else if (f == "isf") std::printf("%.17g\n", quantile(complement(law, x)));
            else std::puts("skip it has no such function");
        } catch (const std::overflow_error&) {
            std::puts("inf overflow_error");  // how it reports an infinite value
        } catch (const std::exception& error) {
            const std::string message = error.what();
            std::printf("error %s\n", message.substr(0, message.find('\n')).c_str());
        }
    }
}

int main(int count, char** words) {
    if (count > 1 && std::string(words[1]) == "gamma")
        serve<boost::math::gamma_distribution<>>("function x shape scale");
    else
        serve<boost::math::non_central_chi_squared>("function x df ncp");
}
