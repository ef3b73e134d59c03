// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/checks.h"

#include <algorithm>
#include <array>
#include <complex>
#include <cstdint>
#include <cstring>
#include <vector>

namespace gr::wiretap
{

/// How a recorder stores samples. A part is one number: an I or a Q.
struct stored_samples {
    char kind;      ///< 'f' for floats, 'i' for signed integers and 'u' for unsigned ones
    int part_bytes; ///< a part of 3 bytes is read as the upper three of 4
    bool big_endian;
    int parts;   ///< for each instant, in all channels
    int channel; ///< the pair of parts that is read
    float zero;  ///< the value that stands for 0
    float full_scale;
};

/// Turns a stream of bytes, which may be cut anywhere, into complex floats with full scale at 1.
class sample_converter
{
public:
    explicit sample_converter(const stored_samples& stored)
        : d_stored(stored), d_convert(converter_for(stored))
    {
        in_range("channel", stored.channel, 0, stored.parts / 2 - 1);
    }

    /// The samples that these bytes complete.
    std::vector<std::complex<float>> convert(const uint8_t* bytes, size_t count)
    {
        d_pending.insert(d_pending.end(), bytes, bytes + count);
        const size_t size = size_t(d_stored.parts) * d_stored.part_bytes;
        std::vector<std::complex<float>> samples(d_pending.size() / size);
        d_convert(d_stored, d_pending.data(), samples);
        d_pending.erase(d_pending.begin(), d_pending.begin() + ptrdiff_t(samples.size() * size));
        return samples;
    }

private:
    using function = void (*)(const stored_samples&, const uint8_t*,
                              std::vector<std::complex<float>>&);

    template <class Part, size_t width, bool big_endian>
    static float read(const uint8_t* stored)
    {
        std::array<uint8_t, sizeof(Part)> bytes{};
        std::copy_n(stored, width, bytes.end() - (big_endian ? sizeof(Part) : width));
        if (big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__))
            std::reverse(bytes.begin(), bytes.end());
        Part part;
        std::memcpy(&part, bytes.data(), sizeof(Part));
        return float(part);
    }

    template <class Part, size_t width, bool big_endian>
    static void convert_all(const stored_samples& stored, const uint8_t* bytes,
                            std::vector<std::complex<float>>& samples)
    {
        const float zero = stored.zero;
        const float scale = 1 / stored.full_scale;
        for (size_t i = 0; i < samples.size(); ++i) {
            const uint8_t* pair = bytes + (i * stored.parts + 2 * stored.channel) * width;
            samples[i] = {(read<Part, width, big_endian>(pair) - zero) * scale,
                          (read<Part, width, big_endian>(pair + width) - zero) * scale};
        }
    }

    template <class Part, size_t width = sizeof(Part)>
    static function in_order(const stored_samples& stored)
    {
        return stored.big_endian ? convert_all<Part, width, true> : convert_all<Part, width, false>;
    }

    static function converter_for(const stored_samples& stored)
    {
        const bool is_signed = stored.kind == 'i';
        if (stored.kind == 'f') {
            require(stored.part_bytes == 4 || stored.part_bytes == 8, "a float has 4 or 8 bytes");
            return stored.part_bytes == 4 ? in_order<float>(stored) : in_order<double>(stored);
        }
        switch (in_range("an integer's bytes", stored.part_bytes, 1, 4)) {
        case 1:
            return is_signed ? in_order<int8_t>(stored) : in_order<uint8_t>(stored);
        case 2:
            return is_signed ? in_order<int16_t>(stored) : in_order<uint16_t>(stored);
        case 3:
            return is_signed ? in_order<int32_t, 3>(stored) : in_order<uint32_t, 3>(stored);
        default:
            return is_signed ? in_order<int32_t>(stored) : in_order<uint32_t>(stored);
        }
    }

    stored_samples d_stored;
    function d_convert;
    std::vector<uint8_t> d_pending;
};

} // namespace gr::wiretap
