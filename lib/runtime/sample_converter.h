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

    struct progress {
        size_t bytes = 0;
        size_t samples = 0;
    };

    /// Writes the samples that these bytes complete, as far as there is room.
    progress convert(const uint8_t* bytes, size_t count, std::complex<float>* samples, size_t room)
    {
        const size_t size = size_t(d_stored.parts) * d_stored.part_bytes;
        progress done;
        while (done.bytes < count && done.samples < room) {
            const uint8_t* next = bytes + done.bytes;
            const size_t whole = std::min((count - done.bytes) / size, room - done.samples);
            if (whole > 0 && d_pending.empty()) {
                d_convert(d_stored, next, samples + done.samples, whole);
                done = {done.bytes + whole * size, done.samples + whole};
                continue;
            }
            const size_t part = std::min(count - done.bytes, size - d_pending.size());
            d_pending.insert(d_pending.end(), next, next + part);
            done.bytes += part;
            if (d_pending.size() == size) {
                d_convert(d_stored, d_pending.data(), samples + done.samples++, 1);
                d_pending.clear();
            }
        }
        return done;
    }

private:
    using function = void (*)(const stored_samples&, const uint8_t*, std::complex<float>*, size_t);

    static void copy_all(const stored_samples& /*stored*/, const uint8_t* bytes,
                         std::complex<float>* samples, size_t count)
    {
        std::memcpy(static_cast<void*>(samples), bytes, count * sizeof(*samples));
    }

    static bool is_native(const stored_samples& stored)
    {
        return stored.kind == 'f' && stored.part_bytes == 4 && stored.parts == 2 &&
               stored.big_endian == (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__) && stored.zero == 0 &&
               stored.full_scale == 1;
    }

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
                            std::complex<float>* samples, size_t count)
    {
        const float zero = stored.zero;
        const float scale = 1 / stored.full_scale;
        for (size_t i = 0; i < count; ++i) {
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
        if (is_native(stored))
            return copy_all;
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
    std::vector<uint8_t> d_pending; ///< the first bytes of a sample
};

} // namespace gr::wiretap
