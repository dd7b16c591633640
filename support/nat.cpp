#include "lockstep/support/nat.hpp"

#include <fmt/format.h>
#include <gmp.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cstdlib>

#include "lockstep/support/limits.hpp"
#include "lockstep/support/memory.hpp"

namespace lockstep {
namespace {

static_assert(sizeof(mp_limb_t) == sizeof(std::uint64_t), "lockstep needs a 64-bit machine");

void require_bits(std::size_t bits) {
  const std::size_t most = BudgetScope::current().number_bits;
  if (bits > most) throw LimitExceeded(fmt::format("a number exceeds the limit of {} bits", most));
}

/// Where GMP writes a result before it is copied into the pool. Its storage is reused.
mpz_ptr scratch() {
  static auto* const number = [] {
    static mpz_t storage;
    mpz_init(storage);
    return storage;
  }();
  return number;
}

/// GMP aborts when it gets no memory. While one of these lives, it throws `LimitExceeded` instead.
/// A program that uses GMP itself keeps its own functions at all other times.
class GmpAllocation {
 public:
  GmpAllocation() {
    mp_get_memory_functions(&allocate_, &reallocate_, &free_);
    mp_set_memory_functions(
        [](std::size_t bytes) { return granted(std::malloc(bytes)); },
        [](void* block, std::size_t /*old*/, std::size_t bytes) { return granted(std::realloc(block, bytes)); },
        [](void* block, std::size_t /*bytes*/) { std::free(block); });
  }
  ~GmpAllocation() { mp_set_memory_functions(allocate_, reallocate_, free_); }
  GmpAllocation(const GmpAllocation&) = delete;
  GmpAllocation& operator=(const GmpAllocation&) = delete;

 private:
  static void* granted(void* block) {
    if (block != nullptr) return block;
    mpz_init(scratch());  // GMP may have freed its storage already, so that is abandoned
    throw LimitExceeded("the run exceeds the memory limit of this process");
  }

  void* (*allocate_)(std::size_t) = nullptr;
  void* (*reallocate_)(void*, std::size_t, std::size_t) = nullptr;
  void (*free_)(void*, std::size_t) = nullptr;
};

}  // namespace

class Nat::Big : public detail::Counted {
 public:
  explicit Big(mpz_srcptr value) : limbs_(mpz_limbs_read(value), mpz_limbs_read(value) + mpz_size(value)) {}

  static Big* at(std::uint64_t word) { return std::bit_cast<Big*>(word); }

  static Nat from(mpz_srcptr value) {
    const std::size_t bits = mpz_sizeinbase(value, 2);
    if (bits < 64) return mpz_get_ui(value);
    require_bits(bits);
    Nat result;
    result.word_ = std::bit_cast<std::uint64_t>(new Big(value));
    return result;
  }

  /// Any natural, as GMP reads it.
  class View {
   public:
    explicit View(const Nat& n) : small_(n.word_ >> 1U) {
      if (n.is_small()) {
        mpz_roinit_n(number_, &small_, 1);
      } else {
        const auto& limbs = at(n.word_)->limbs_;
        mpz_roinit_n(number_, limbs.data(), static_cast<mp_size_t>(limbs.size()));
      }
    }
    mpz_srcptr get() const { return number_; }

   private:
    mp_limb_t small_;
    mpz_t number_;
  };

  static Nat apply(void (*operation)(mpz_ptr, mpz_srcptr, mpz_srcptr), const Nat& a, const Nat& b) {
    const View left(a);
    const View right(b);
    // GMP's product of two long numbers costs about what schoolbook multiplication by this many words would.
    constexpr std::size_t most_passes = 200;
    const auto [shorter, longer] = std::minmax({mpz_size(left.get()), mpz_size(right.get())});
    std::size_t passes = 1;
    if (operation == mpz_mul) passes = shorter;
    if (operation == mpz_fdiv_q) passes = std::min(shorter, longer - shorter + 1);  // as divisor times quotient
    BudgetScope::spend_arithmetic(longer * std::min(passes, most_passes));
    const GmpAllocation allocation;
    operation(scratch(), left.get(), right.get());
    return from(scratch());
  }

 private:
  Vector<mp_limb_t> limbs_;
};

std::uint64_t Nat::boxed(std::uint64_t value) {
  const GmpAllocation allocation;
  mpz_set_ui(scratch(), value);
  return std::bit_cast<std::uint64_t>(new Big(scratch()));
}

void Nat::retain(std::uint64_t word) noexcept { ++Big::at(word)->references; }

void Nat::release(std::uint64_t word) noexcept {
  if (--Big::at(word)->references == 0) delete Big::at(word);
}

Nat Nat::big_sum(const Nat& a, const Nat& b) { return Big::apply(mpz_add, a, b); }
Nat Nat::big_difference(const Nat& a, const Nat& b) { return a > b ? Big::apply(mpz_sub, a, b) : 0; }
Nat Nat::big_product(const Nat& a, const Nat& b) { return Big::apply(mpz_mul, a, b); }
Nat Nat::quotient(const Nat& a, const Nat& b) {
  if (b == 0) throw std::domain_error("a natural is divided by 0");
  return both_small(a, b) ? a.low_word() / b.low_word() : Big::apply(mpz_fdiv_q, a, b);
}
int Nat::big_order(const Nat& a, const Nat& b) { return mpz_cmp(Big::View(a).get(), Big::View(b).get()); }
std::uint64_t Nat::big_low_word() const { return mpz_get_ui(Big::View(*this).get()); }

std::size_t Nat::bits() const {
  return is_small() ? static_cast<std::size_t>(std::bit_width(word_ >> 1U))
                    : mpz_sizeinbase(Big::View(*this).get(), 2);
}

Nat Nat::half() const {
  const GmpAllocation allocation;
  mpz_fdiv_q_2exp(scratch(), Big::View(*this).get(), 1);
  return Big::from(scratch());
}

Nat Nat::power_of_two(std::size_t exponent) {
  if (exponent < 64) return std::uint64_t{1} << exponent;
  require_bits(exponent);
  const GmpAllocation allocation;
  mpz_ui_pow_ui(scratch(), 2, exponent);
  return Big::from(scratch());
}

Nat Nat::of_bytes(std::string_view bytes) {
  const GmpAllocation allocation;
  mpz_import(scratch(), bytes.size(), -1, 1, 0, 0, bytes.data());
  return Big::from(scratch());
}

std::string Nat::bytes() const {
  std::string digits((bits() + 7) / 8, '\0');
  mpz_export(digits.data(), nullptr, -1, 1, 0, 0, Big::View(*this).get());
  return digits;
}

std::optional<Nat> Nat::parse(std::string_view digits) {
  if (digits.empty() || !std::ranges::all_of(digits, [](char c) { return c >= '0' && c <= '9'; })) return {};
  std::uint64_t word = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), word).ec == std::errc{}) return word;
  digits.remove_prefix(digits.find_first_not_of('0'));
  require_bits(3 * (digits.size() - 1));  // a digit is more than three bits: refuse before converting
  const GmpAllocation allocation;
  mpz_set_str(scratch(), std::string(digits).c_str(), 10);
  return Big::from(scratch());
}

std::string Nat::to_string() const {
  if (is_small()) return std::to_string(low_word());
  const Big::View view(*this);
  std::string digits(mpz_sizeinbase(view.get(), 10) + 1, '\0');
  const GmpAllocation allocation;
  mpz_get_str(digits.data(), 10, view.get());
  digits.resize(digits.find('\0'));
  return digits;
}

}  // namespace lockstep
