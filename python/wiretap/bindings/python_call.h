// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <atomic>
#include <mutex>
#include <shared_mutex>

namespace gr::wiretap
{

/// A Python function for C++ threads, which may outlive the interpreter.
class python_call
{
public:
    explicit python_call(const py::object& function)
        : d_function(new py::object(function),
                     [](py::object* last) { in_python([last] { delete last; }); })
    {
    }

    /// Calls it with the tuple that `arguments` makes. An exception can only be shown, and then the
    /// result is empty, as it is once the interpreter ends.
    template <class Result, class Arguments>
    Result with(Arguments arguments) const
    {
        Result result{};
        in_python([&] {
            try {
                result = (*d_function)(*arguments()).template cast<Result>();
            } catch (py::error_already_set& error) {
                error.discard_as_unraisable(*d_function);
            }
        });
        return result;
    }

    /// Makes the interpreter wait at its exit for calls that are under way, and allow no more.
    static void stop_at_exit()
    {
        py::module::import("atexit").attr("register")(py::cpp_function([] {
            const py::gil_scoped_release release;
            has_ended = true;
            const std::unique_lock all_done(calls);
        }));
    }

private:
    template <class Work>
    static void in_python(Work work)
    {
        const std::shared_lock lock(calls);
        if (has_ended)
            return;
        const py::gil_scoped_acquire acquire;
        work();
    }

    static inline std::shared_mutex calls;
    static inline std::atomic<bool> has_ended = false;
    std::shared_ptr<py::object> d_function;
};

} // namespace gr::wiretap
