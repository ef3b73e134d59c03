// SPDX-License-Identifier: GPL-3.0-or-later
// The exact check-node rule in floating point, for list_search. A path's metric is -log of its
// probability. Given coins, the paths do not compete: each draws its bits from their distribution.
#pragma once

#include "coding/kernels.h"
#include "functions.h"
#include "lanes.h"

namespace gr::wiretap::WIRETAP_PATH
{

template <int Width>
class exact_rule
{
    using row = lanes<Width>;

public:
    static constexpr int width = Width;
    static constexpr bool decides_whole_nodes = false;
    static constexpr bool keeps_a_list = true;
    static constexpr bool has_table = true;
    using item = float;
    struct llr {
        float lane[Width];
    };

    template <class Make>
    static WIRETAP_INLINE llr each(Make make)
    {
        llr result;
#pragma omp simd
        for (int i = 0; i < Width; ++i)
            result.lane[i] = make(i);
        return result;
    }

    class mover
    {
    public:
        explicit mover(const row& from) { from.store(d_from); }
        __attribute__((noinline)) llr operator()(const llr& a) const
        {
            return each([&](int i) { return a.lane[d_from[i]]; });
        }

    private:
        int16_t d_from[Width];
    };

    exact_rule(int list_size, const uint32_t* coins) : d_list_size(list_size), d_coins(coins)
    {
        const int paths = coins != nullptr ? list_size : 1;
        d_metric = each([&](int i) { return i < paths ? 0 : __builtin_inff(); });
    }

    __attribute__((noinline)) static llr check(const llr& a, const llr& b)
    {
        return each([&](int i) { return exact_check(a.lane[i], b.lane[i]); });
    }
    __attribute__((noinline)) static llr variable(const llr& a, const llr& b, const row& flip)
    {
        int16_t mask[Width];
        flip.store(mask);
        return each([&](int i) { return b.lane[i] + float(mask[i] | 1) * a.lane[i]; });
    }

    template <int Level>
    static llr look_up(const item* column, ptrdiff_t stride, const row* masks)
    {
        row prefixes{};
        for (int l = 0; l < Level; ++l)
            prefixes = prefixes | (masks[l] & row::all(1 << l));
        int16_t prefix[Width];
        int16_t flip[Width];
        prefixes.store(prefix);
        masks[Level].store(flip);
        return each([&](int i) {
            return float(flip[i] | 1) * column[((1 << Level) - 1 + prefix[i]) * stride];
        });
    }

    template <int Count>
    void charge(const llr* in)
    {
        for (int j = 0; j < Count; ++j)
            charge_one(in[j]);
    }

    __attribute__((noinline)) bool fork(const llr& in, row& bit, row& from)
    {
        if (d_coins != nullptr) {
            bit = draw(in);
            return false;
        }
        int16_t origin[Width];
        int16_t decision[Width];
        charge_one(each([&](int i) { return magnitude(in.lane[i]); }));
        llr flipped = each([&](int i) { return d_metric.lane[i] + magnitude(in.lane[i]); });
        for (int i = 0; i < Width; ++i) {
            origin[i] = int16_t(i);
            decision[i] = int16_t(in.lane[i] < 0);
        }
        bool moved = false;
        while (true) {
            int parent = 0;
            int slot = 0;
            for (int i = 1; i < d_list_size; ++i) {
                parent = flipped.lane[i] < flipped.lane[parent] ? i : parent;
                slot = d_metric.lane[i] > d_metric.lane[slot] ? i : slot;
            }
            if (!(flipped.lane[parent] < d_metric.lane[slot]))
                break;
            d_metric.lane[slot] = flipped.lane[parent];
            flipped.lane[parent] = __builtin_inff();
            origin[slot] = int16_t(parent);
            decision[slot] = int16_t(in.lane[parent] >= 0);
            moved = true;
        }
        bit = row::load(decision);
        from = row::load(origin);
        return moved;
    }

    void normalise()
    {
        float best = d_metric.lane[0];
        for (const float metric : d_metric.lane)
            best = lesser(best, metric);
        d_metric = each([&](int i) { return d_metric.lane[i] - best; });
    }

    void report(path_list& paths)
    {
        normalise();
        paths.narrowest = 0;
        std::memcpy(paths.metric, d_metric.lane, sizeof d_metric.lane);
    }

private:
    __attribute__((noinline)) void charge_one(const llr& in)
    {
        d_metric = each([&](int i) { return d_metric.lane[i] + cost_of_zero(in.lane[i]); });
    }

    row draw(const llr& in)
    {
        int16_t decision[Width] = {};
        const llr zero = each([&](int i) { return decay(cost_of_zero(in.lane[i])); });
        for (int i = 0; i < d_list_size; ++i)
            decision[i] = int16_t(float(*d_coins++ >> 8) * 0x1p-24F >= zero.lane[i]);
        return row::load(decision);
    }

    llr d_metric;
    int d_list_size;
    const uint32_t* d_coins;
};

} // namespace gr::wiretap::WIRETAP_PATH
