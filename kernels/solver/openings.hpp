// One network with some ports open. Twin of faults/networks/switching.py and compensation.py.
#pragma once

#include "circuit.hpp"

// 0 for a voltage port that is still tied to earth, and otherwise the same for the ports of one island.
using Cut = std::uint64_t;

// A port's response afterwards is a weighted sum of its responses to `ports` before.
class Openings {
public:
    Circuit* circuit = nullptr;
    // The span's `ends`, one or two, and then the opened ports.
    std::vector<Int> ports;
    int ends = 1;
    // The openings that cut off an island. They stay closed, and carry nothing.
    std::vector<int> bridges;

    void solve(Circuit& network, Int start, Int end, const std::vector<Int>& opened, double no_loop_pu) {
        circuit = &network;
        ends = start == end ? 1 : 2;
        ports.assign({start, end});
        ports.resize(ends);
        ports.insert(ports.end(), opened.begin(), opened.end());
        size_ = int(ports.size());
        among_.resize(size_ * size_);
        weights_.assign(size_ * size_, 0.0);
        for (int i = 0; i < size_; ++i) {
            weights_[i * size_ + i] = 1;
            for (int j = 0; j <= i; ++j) among_[i * size_ + j] = network.response(ports[i], ports[j]);
        }
        bridges.clear();
        for (int p = size_ - 1; p >= ends; --p) {
            if (squared(among_[p * size_ + p]) < no_loop_pu * no_loop_pu)
                bridges.push_back(p);
            else
                eliminate(p);
        }
    }

    Phasor own(int end, int other) const { return among_[end * size_ + other]; }
    // Those of an end give its response, and those of a bridge 1 or -1 for a voltage port beyond it.
    const Phasor* weights(int sum) const { return &weights_[sum * size_]; }

    static Cut mark(std::size_t bridge, Phasor sum) {
        return Cut(std::fabs(sum.re) > 0.5) << std::min<std::size_t>(bridge, 60);
    }

    Cut own_cut() const {
        Cut cut = 0;
        for (std::size_t n = 0; n < bridges.size(); ++n) cut += mark(n, own(bridges[n], 0));
        return cut;
    }

    // The `response[end]` of any port, and its cut.
    Cut at(Int port, Phasor* response) {
        before_.resize(size_);
        for (int j = 0; j < size_; ++j) before_[j] = circuit->response(port, ports[j]);
        response[0] = summed(0);
        response[1] = ends > 1 ? summed(1) : response[0];
        Cut cut = 0;
        for (std::size_t n = 0; n < bridges.size(); ++n) cut += mark(n, summed(bridges[n]));
        return cut;
    }

private:
    void eliminate(int p) {
        const Phasor scale = Phasor(1) / among_[p * size_ + p];
        for (int i = 0; i < p; ++i) {
            const Phasor factor = among_[p * size_ + i] * scale;
            for (int j = 0; j <= i; ++j) among_[i * size_ + j] -= factor * among_[p * size_ + j];
            for (int j = p; j < size_; ++j) weights_[i * size_ + j] -= factor * weights_[p * size_ + j];
        }
    }

    Phasor summed(int sum) const {
        Phasor total = before_[sum];
        for (int j = std::max(sum + 1, ends); j < size_; ++j) total += weights(sum)[j] * before_[j];
        return total;
    }

    int size_ = 0;
    // `among_` is symmetric, and only its lower half is kept.
    std::vector<Phasor> among_, weights_, before_;
};
