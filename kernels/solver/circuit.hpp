// The responses between the ports of one factorised network. Twin of faults/networks/inverse.py.
#pragma once

#include "../binding/arrays.hpp"

constexpr Int NO_PORT = 0;

// A scipy CSR matrix.
struct Sparse {
    View<const std::int32_t> first, column;
    Phasors value;

    explicit Sparse(const Record& matrix)
        : first(matrix["indptr"]), column(matrix["indices"]), value(matrix["data"]) {}

    template <class Visit>
    void each(Int row, Visit visit) const {
        for (Int at = first[row]; at < first[row + 1]; ++at) visit(column[at], value[at]);
    }
};

// The columns of the trunk's inverse, worked out when first asked for.
class Trunk {
public:
    explicit Trunk(const Record& factors)
        : lower_(factors["trunk_lower"]),
          upper_(factors["trunk_upper"]),
          size_(upper_.first.size - 1),
          room_(std::max<Int>(Int(factors["kept_entries"].number()) / std::max<Int>(size_, 1), 64)),
          columns_(size_) {}

    // Valid until the next call.
    const Phasor* column(Int number) {
        if (columns_[number].empty()) {
            if (kept_++ >= room_) columns_ = std::vector<std::vector<Phasor>>(size_), kept_ = 1;
            columns_[number] = solved(number);
        }
        return columns_[number].data();
    }

private:
    // Each row of both factors begins with its diagonal. The lower one is stored transposed, and that is 1.
    std::vector<Phasor> solved(Int number) const {
        std::vector<Phasor> x(size_, 0.0);
        x[number] = 1;
        for (Int j = number; j < size_; ++j) {
            const Phasor known = x[j];
            if (known.is_zero()) continue;
            for (Int at = lower_.first[j] + 1; at < lower_.first[j + 1]; ++at)
                x[lower_.column[at]] -= lower_.value[at] * known;
        }
        for (Int i = size_ - 1; i >= 0; --i) {
            Phasor sum = x[i];
            for (Int at = upper_.first[i] + 1; at < upper_.first[i + 1]; ++at)
                sum -= upper_.value[at] * x[upper_.column[at]];
            x[i] = sum / upper_.value[upper_.first[i]];
        }
        return x;
    }

    Sparse lower_, upper_;
    Int size_, room_, kept_ = 0;
    std::vector<std::vector<Phasor>> columns_;
};

// Some ports, with the unknowns of the trunk that their rows reach.
struct Rows {
    std::vector<Int> ports, unknowns;
};

class Circuit {
public:
    const Flags floating;
    const Ints island;
    const Phasors span_pu;

    explicit Circuit(const Record& circuit) : Circuit(circuit, circuit["factors"]) {}

    // Finds the `unknowns` of these `rows.ports`.
    void prepare(Rows& rows) {
        rows.unknowns.clear();
        for (Int port : rows.ports)
            left_.each(port, [&](Int unknown, Phasor) {
                if (trunk_place_[unknown] >= 0 && !listed_[unknown])
                    listed_[unknown] = 1, rows.unknowns.push_back(unknown);
            });
        for (Int unknown : rows.unknowns) listed_[unknown] = 0;
    }

    // The response of each of the rows to this port.
    void column(Int port, const Rows& rows, Phasor* out) {
        ends_.each(port, [&](Int end, Phasor weight) {
            const Phasor* inverse = trunk_.column(end);
            for (Int unknown : rows.unknowns) solution_[unknown] += inverse[trunk_place_[unknown]] * weight;
        });
        right_.each(port, [&](Int unknown, Phasor value) { solution_[unknown] += value; });
        std::size_t count = 0;
        for (Int row : rows.ports) {
            Phasor sum = 0;
            left_.each(row, [&](Int unknown, Phasor value) { sum += value * solution_[unknown]; });
            out[count++] = sum;
        }
        direct_.each(port, [&](Int other, Phasor value) {
            for (std::size_t n = 0; n < count; ++n)
                if (rows.ports[n] == other) out[n] += value;
        });
        for (Int unknown : rows.unknowns) solution_[unknown] = 0;
        right_.each(port, [&](Int unknown, Phasor) { solution_[unknown] = 0; });
    }

    // Nearby cases ask for the same ones again and again, so the latest are remembered.
    Phasor response(Int one, Int other) {
        const std::uint64_t row = std::min(one, other), port = std::max(one, other), key = row << 32 | port;
        if (row == NO_PORT) return 0;
        if (recent_.empty()) recent_.resize(std::size_t(1) << RECENT_BITS);
        Remembered& slot = recent_[key * 0x9E3779B97F4A7C15u >> (64 - RECENT_BITS)];
        if (slot.key != key) {
            single_.ports.assign(1, Int(row));
            prepare(single_);
            column(Int(port), single_, &slot.value);
            slot.key = key;
        }
        return slot.value;
    }

private:
    static constexpr int RECENT_BITS = 14;
    struct Remembered {
        std::uint64_t key = 0;
        Phasor value = 0;
    };

    Circuit(const Record& circuit, const Record& factors)
        : floating(circuit["floating"]),
          island(circuit["island"]),
          span_pu(circuit["span_pu"]),
          direct_(circuit["direct"]),
          left_(factors["left"]),
          right_(factors["right"]),
          ends_(factors["right_ends"]),
          trunk_place_(factors["trunk_place"]),
          trunk_(factors),
          solution_(trunk_place_.size, 0.0),
          listed_(trunk_place_.size, 0) {}

    Sparse direct_, left_, right_, ends_;
    Ints trunk_place_;
    Trunk trunk_;
    // Both are all zeros between calls.
    std::vector<Phasor> solution_;
    std::vector<Flag> listed_;
    std::vector<Remembered> recent_;
    Rows single_;
};
