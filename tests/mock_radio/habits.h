// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <SoapySDR/Types.hpp>

#include <chrono>
#include <cmath>
#include <complex>
#include <csignal>
#include <fstream>
#include <stdexcept>
#include <thread>
#include <utility>

namespace mock
{

using sample = std::complex<float>;
constexpr size_t most_channels = 2;

/// In seconds, on a clock that all processes share.
inline double now()
{
    const auto time = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(time).count();
}

inline void pause(double seconds)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

/// The device arguments, which README.md lists.
class habits
{
public:
    explicit habits(SoapySDR::Kwargs arguments) : d_arguments(std::move(arguments)) {}

    std::string text(const std::string& key) const
    {
        const auto found = d_arguments.find(key);
        return found == d_arguments.end() ? "" : found->second;
    }

    double number(const std::string& key, double otherwise) const
    {
        return text(key).empty() ? otherwise : std::stod(text(key));
    }

    bool flag(const std::string& key, bool otherwise) const
    {
        return number(key, otherwise ? 1 : 0) != 0;
    }

    /// The gain from a sender's channel to one of ours.
    sample path(size_t to, size_t from) const
    {
        const std::string name = std::to_string(to) + std::to_string(from);
        return sample(
            std::polar(number("path" + name, to == from ? 1 : 0), number("phase" + name, 0)));
    }

    void log(const std::string& line) const
    {
        if (!text("log").empty())
            std::ofstream(text("log"), std::ios::app) << line << '\n';
    }

    /// Logs a step, and fails, crashes or hangs if the arguments name it.
    void reach(const std::string& step) const
    {
        log(step);
        if (text("fail") == step)
            throw std::runtime_error("the mock radio fails at " + step);
        if (text("crash") == step)
            std::raise(SIGKILL); // as sudden as a segmentation fault, and leaves no core file
        while (text("hang") == step)
            pause(1);
    }

private:
    SoapySDR::Kwargs d_arguments;
};

} // namespace mock
