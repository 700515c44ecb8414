// libFuzzer harness for the number parser: `make fuzz`. The first three bytes choose the format.
// Beyond memory and arithmetic faults, it checks each row against a plain reading with strtod.
#include "../native/numbers.hpp"

#include <cmath>
#include <cstdlib>
#include <string>

namespace {

void require(bool holds) {
    if (!holds) std::abort();
}

void check_number(std::string cell, char decimal, double value) {
    for (char& c : cell) {
        require(c != '.' || decimal == '.');
        c = c == decimal ? '.' : c == 'd' || c == 'D' ? 'e' : c;
    }
    char* end;
    const double expected = std::strtod(cell.c_str(), &end);
    require(!cell.empty() && end == cell.c_str() + cell.size() && !std::isinf(value));
    require(std::isnan(expected) ? std::isnan(value) : std::memcmp(&expected, &value, sizeof value) == 0);
}

// The cells of a line that the parser took, without their quotes and padding.
std::vector<std::string> split(const std::string& line, char separator) {
    std::vector<std::string> cells(1);
    bool quoted = false, begun = false;
    for (const char c : line) {
        const bool blank = c == ' ' || c == '\t' || c == '\r';
        if (!quoted && (separator == ' ' ? blank && begun : c == separator)) {
            cells.emplace_back(), begun = false;
        } else if (c == '"') {
            quoted = !quoted, begun = true;
        } else if (!blank) {
            cells.back() += c, begun = true;
        }
    }
    return cells;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    if (size < 3) return 0;
    const char separator = " ,;\t|"[data[0] % 5], decimal = separator != ',' && data[0] & 8 ? ',' : '.';
    std::vector<std::int64_t> slots(1 + data[1] % 4);
    std::int64_t columns = 0;
    for (std::size_t i = 0; i < slots.size(); ++i) {
        const int use = data[2] >> 2 * i & 3;
        slots[i] = use == 3 ? text::LABEL : use == 2 ? text::IGNORED : columns++;
    }
    const text::Format format{separator, decimal, slots.data(), std::int64_t(slots.size()), columns, 200};
    const int threads = data[1] == 255 ? 2 : 1;
    const auto begin = reinterpret_cast<const char*>(data) + 3, end = begin + (size - 3);

    const std::int64_t lines = text::rows(begin, end - begin, format, 1, 0, nullptr, nullptr, nullptr);
    require(lines == std::count(begin, end, '\n'));
    std::vector<double> out(lines * columns);  // exact sizes, so that the sanitizer sees any overrun
    std::vector<std::uint8_t> kinds(lines, 255);
    std::vector<std::int64_t> labels(data[0] & 16 ? 0 : 2 * lines);
    text::rows(begin, end - begin, format, threads, lines, out.data(), kinds.data(), labels.data());

    const char* p = begin;
    for (std::int64_t line = 0; line < lines; ++line) {
        const std::string content(p, std::find(p, end, '\n'));
        require(kinds[line] <= text::MISSING);
        if (kinds[line] == text::BLANK)
            require(content.find_first_not_of(std::string(" \t\r") + separator) == content.npos);
        if (kinds[line] == text::ROW || kinds[line] == text::MISSING) {
            const auto cells = split(content, separator);
            require(cells.size() >= slots.size());
            bool missing = false;
            for (std::size_t i = 0; i < cells.size(); ++i) {
                if (i >= slots.size()) {
                    require(cells[i].empty());
                } else if (slots[i] >= 0) {
                    const double value = out[line * columns + slots[i]];
                    check_number(cells[i], decimal, value);
                    missing |= std::isnan(value);
                } else if (slots[i] == text::LABEL && !labels.empty()) {
                    const char *first = begin + labels[2 * line], *last = begin + labels[2 * line + 1];
                    require(p <= first && first <= last && last <= p + content.size());
                }
            }
            require(missing == (kinds[line] == text::MISSING));
        }
        p += content.size() + 1;
    }
    return 0;
}
