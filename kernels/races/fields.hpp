// The most that far ports meet over each fault's trials. Twin of `_greatest` in faults/screens/fields.py.
#pragma once

#include <numeric>

#include "../binding/arrays.hpp"

class Greatest {
public:
    // From `Trials` of that file.
    explicit Greatest(const Record& trials)
        : first_(trials["mix"]["indptr"]),
          port_(trials["mix"]["indices"]),
          weight_(trials["mix"]["data"]),
          responses_(trials["responses"]),
          case_(trials["case"]),
          fault_(trials["fault"]),
          scales_(trials["scales"]),
          faults_(fault_[fault_.size - 1] + 1),
          by_case_(case_.size) {
        std::iota(by_case_.begin(), by_case_.end(), 0);
        std::sort(by_case_.begin(), by_case_.end(), [&](Int a, Int b) { return case_[a] < case_[b]; });
    }

    // Gives `most[scale * fault, row]`.
    PyObject* run() {
        Results results;
        const View<float> most = results.table<float>("most", scales_.height * faults_, responses_.width);
        std::vector<Strip> re(responses_.height), im(responses_.height), squares(most.height);
        for (Int start = 0; start < most.width; start += WIDTH) {
            const Int count = std::min(WIDTH, most.width - start);
            for (Int port = 0; port < responses_.height; ++port)
                for (Int n = 0; n < count; ++n) {
                    const Phasor value = responses_(port, start + n);
                    re[port].at[n] = float(value.re), im[port].at[n] = float(value.im);
                }
            std::fill(squares.begin(), squares.end(), Strip{});
            take_all(re.data(), im.data(), squares.data());
            for (Int row = 0; row < most.height; ++row)
                for (Int n = 0; n < count; ++n) most(row, start + n) = std::sqrt(squares[row].at[n]);
        }
        return results.release();
    }

private:
    // So many rows of all ports fit the processor's cache.
    static constexpr Int WIDTH = 32;
    struct Strip {
        float at[WIDTH];
    };

    WIDEST void take_all(const Strip* re, const Strip* im, Strip* squares) const {
        for (std::size_t next = 0; next < by_case_.size();) {
            const Int own = case_[by_case_[next]];
            Strip x = {}, y = {}, size;
            for (Int at = first_[own]; at < first_[own + 1]; ++at) {
                const float a = float(weight_[at].re), b = float(weight_[at].im);
                const Strip &c = re[port_[at]], &d = im[port_[at]];
                for (Int n = 0; n < WIDTH; ++n)
                    x.at[n] += a * c.at[n] - b * d.at[n], y.at[n] += a * d.at[n] + b * c.at[n];
            }
            for (Int n = 0; n < WIDTH; ++n) size.at[n] = x.at[n] * x.at[n] + y.at[n] * y.at[n];
            for (; next < by_case_.size() && case_[by_case_[next]] == own; ++next)
                for (Int scale = 0; scale < scales_.height; ++scale) {
                    const float factor = float(scales_(scale, by_case_[next])), square = factor * factor;
                    float* most = squares[scale * faults_ + fault_[by_case_[next]]].at;
                    for (Int n = 0; n < WIDTH; ++n) most[n] = greater(most[n], size.at[n] * square);
                }
        }
    }

    const View<const std::int32_t> first_, port_;
    const Phasors weight_, responses_;
    const Ints case_, fault_;
    const Floats scales_;
    const Int faults_;
    std::vector<Int> by_case_;
};
