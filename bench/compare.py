"""The benchmark behind bench/run. Each figure is a median, and both sides of a ratio run in turn."""
import json
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parent.parent
LOCKSTEP = str(ROOT / "build/lockstep")
OURS = [str(ROOT / "build/lockstep-measure")]
HASKELL = [str(ROOT / "bench/peers/run"), "haskell"]
REDEX = [str(ROOT / "bench/peers/run"), "redex"]
SHIPPED = sorted((ROOT / "languages").glob("*.lang"))
Figures = dict[str, float]
CASES = 300_000


def measure(command: list[str], *words: object) -> Figures:
    figures: Figures = json.loads(subprocess.check_output([*command, *map(str, words)]))
    if not figures.get("agree", True):
        sys.exit(f"{command[-1]}: the engines disagree")
    return figures


def middle(runs: list[Figures], name: str) -> float:
    return median(run[name] for run in runs)


def row(work: str, peer: str, ours: str, ratio: float, target: float) -> None:
    print(f"{work:36}{peer:>16}{ours:>16}{ratio:>9.2f}x{target:>7g}x  {'met' if ratio >= target else 'MISSED'}", flush=True)


def whole_check(seed: int) -> Figures:
    """The real command, with the CPU time of all its processes. A short run inside one process would leave out its workers,
    and most of the learner's cases."""
    def spent() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start = spent()
    words = ["check", "iolang/agreement", "--tests", str(CASES), "--jobs", "1", "--seed", str(seed), "--json"]
    run = json.loads(subprocess.check_output([LOCKSTEP, *words]))["properties"][0]
    return {"programs_per_s": CASES / (spent() - start), "mean_size": run["mean_size"], "mean_ticks": run["mean_ticks"],
            "terminating": 1 - run["inconclusive"] / CASES}


def throughput() -> None:
    runs: dict[str, list[Figures]] = {"lockstep": [], "QuickCheck": [], "Redex": []}
    apart = []
    for seed in (1, 2, 3):
        for name, command in (("lockstep", None), ("QuickCheck", HASKELL), ("Redex", REDEX)):
            run = measure(command, "throughput", 10, seed) if command else whole_check(seed)
            runs[name].append({**run, "ticks_per_s": run["programs_per_s"] * run["mean_ticks"]})
        apart.append(measure(OURS, "apart", CASES, seed))
    for name, own in runs.items():
        print(f"{name}: programs of {middle(own, 'mean_size'):.1f} nodes and {middle(own, 'mean_ticks'):.1f} ticks, "
              f"of which {middle(own, 'terminating'):.1%} end")
    print(f"\n{'work':36}{'peer':>16}{'lockstep':>16}{'ratio':>10}{'target':>8}")
    for peer, what, target in (("QuickCheck", "programs", 15), ("QuickCheck", "ticks", 15), ("Redex", "programs", 600)):
        theirs, ours = middle(runs[peer], what + "_per_s"), middle(runs["lockstep"], what + "_per_s")
        row(f"agreement, {what}/s, {peer}", f"{theirs:,.0f}", f"{ours:,.0f}", ours / theirs, target)
    for part in ("plain", "learner"):
        for what in ("programs", "ticks"):
            theirs, ours = middle(runs["QuickCheck"], what + "_per_s"), middle(apart, f"{part} {what}")
            title = f"{part}, {middle(apart, part + ' size'):.1f} nodes, {what}/s"
            row(title, f"{theirs:,.0f}", f"{ours:,.0f}", ours / theirs, 15)


def evaluation() -> None:
    for title, program, engine, target in (("fib 27", "fib", "machine", 1.5), ("fib 27", "fib", "tree", 2),
                                           ("sum to 10,000", "sum-10000", "tree", 100)):
        pairs = [(measure(HASKELL, "eval", program, engine), measure(OURS, "eval", program, engine)) for _ in range(9)]
        if any((peer["value"], peer["ticks"]) != (own["value"], own["ticks"]) for peer, own in pairs):
            sys.exit(f"{title}: the results differ")
        theirs, ours = (middle(list(side), "seconds") for side in zip(*pairs))
        row(f"{title}, {engine}, Haskell", f"{1000 * theirs:.1f} ms", f"{1000 * ours:.1f} ms", theirs / ours, target)


def rate(seed: int, *subject: object) -> Figures:
    run = measure(OURS, "throughput", 2, seed, *subject)
    return {**run, "ticks_per_s": run["programs_per_s"] * run["mean_ticks"]}


def theorems_and_definitions() -> None:
    """Here the peer is the compiled iolang's agreement."""
    subjects = (("preservation, programs/s", "programs", 0.1, ["preservation"]),
                ("soundness, programs/s", "programs", 0.1, ["soundness"]),
                ("iolang.lang, ticks/s", "ticks", 0.5, ["agreement", str(ROOT / "languages/iolang.lang")]))
    runs = [[rate(seed), *(rate(seed, *subject) for *_, subject in subjects)] for seed in (1, 2, 3)]
    for index, (title, what, target, _) in enumerate(subjects, 1):
        theirs, ours = (middle([run[side] for run in runs], what + "_per_s") for side in (0, index))
        row(title, f"{theirs:,.0f}", f"{ours:,.0f}", ours / theirs, target)
    loads = {path.stem: middle([measure(OURS, "load", path) for _ in range(5)], "seconds") for path in SHIPPED}
    slowest = max(loads, key=lambda name: loads[name])
    for name in ("iolang", slowest):
        row(f"loading {name}.lang, within 20 ms", "", f"{1000 * loads[name]:.1f} ms", 0.02 / loads[name], 1)


def generation() -> None:
    """Programs a second, of the generator alone and of `progress`, which also runs them. The peer is iolang.lang."""
    def rates(path: Path, seed: int) -> Figures:
        return {"alone": measure(OURS, "generate", path, seed)["programs_per_s"],
                "progress": measure(OURS, "throughput", 0.5, seed, "progress", path)["programs_per_s"]}

    for path in [*SHIPPED, *sorted((ROOT / "examples/textbook").glob("*.lang"))]:
        listed = subprocess.check_output([LOCKSTEP, "list", "--define", path], text=True)
        if path.stem == "iolang" or f" {path.stem}/progress " not in listed:
            continue
        runs = [(rates(ROOT / "languages/iolang.lang", seed), rates(path, seed)) for seed in (1, 2, 3)]
        for what in ("alone", "progress"):
            theirs, ours = (middle(list(side), what) for side in zip(*runs))
            row(f"{path.stem}.lang, {what}", f"{theirs:,.0f}", f"{ours:,.0f}", ours / theirs, 0.2)


def depth() -> None:
    """The share of generated programs that do each thing, as bench/depth.cpp defines them."""
    wanted = {"refs": {"aliasing": 0.05, "knot": 0.002}, "delim": {"resumed twice": 0.05, "resumed late": 0.01}}
    for path in SHIPPED:
        shares = measure(OURS, "depth", path, 20_000)
        rarest = min((name for name in shares if name.startswith(("rule ", "frame "))), key=lambda name: shares[name])
        for name, target in {rarest: 0.01, **wanted.get(path.stem, {})}.items():
            verdict = "met" if shares[name] >= target else "MISSED"
            print(f"{path.stem:10}{name:52}{shares[name]:>8.2%}{target:>8.1%}  {verdict}", flush=True)


def redex_time(model: str, fault: str) -> float | None:
    """The mean CPU seconds of the best of Redex's three generators. None if none of them finds the bug."""
    folder = {"stlc": "stlc+lists", "stlc-sub": "stlc-subst"}.get(model, model)
    lines = subprocess.check_output(["racket", str(ROOT / "bench/peers/redex-benchmark.rkt"), f"{folder}/{fault}", "5",
                                     "typed", "adhoc", "ordered"], text=True)
    return min((float(ms) / 1000 for ms in re.findall(r"mean_ms=([\d.]+)", lines)), default=None)


def redex() -> None:
    print(f"{'bug':14}{'found':>7}{'largest':>9}{'witness':>9}{'lockstep':>12}{'Redex':>12}")
    for path in sorted((ROOT / "bench/redex").glob("*.lang")):
        for fault, witness in re.findall(r"^fault (\S+).*?smallest (\d+)", path.read_text(), re.M | re.S):
            ours, theirs = measure(OURS, "hunt", path, fault, 20), redex_time(path.stem, fault)
            in_time = ours["seconds"] < (10 if fault == "let-poly-2" else 0.1)
            ahead = theirs is None or theirs <= 0.01 or ours["seconds"] < theirs
            met = ours["found"] == 20 and ours["largest"] <= int(witness) and in_time and ahead
            peer = "not found" if theirs is None else f"{1000 * theirs:.1f} ms"
            print(f"{fault:14}{ours['found']:>4}/20{ours['largest']:>9}{witness:>9}{1000 * ours['seconds']:>9.1f} ms{peer:>12}  "
                  f"{'met' if met else 'MISSED'}", flush=True)


def holes() -> None:
    """On how many of 10 seeds each is found within 10 s of one core, and the median time of those."""
    for path in sorted((ROOT / "examples/holes").glob("*.lang")):
        fault = re.findall(r"^fault (\S+)", path.read_text(), re.M)[0]
        claim = (re.findall(r"^equations\n +(\S+)", path.read_text(), re.M) or ["progress"])[0]
        words = ["check", f"{path}/{claim}", "--fault", fault, "--time", "10s", "--shrink-time", "1ms", "--jobs", "1", "--json"]
        runs = [json.loads(subprocess.run([LOCKSTEP, *words, "--seed", str(seed)], capture_output=True).stdout)
                for seed in range(1, 11)]
        times = [run["properties"][0]["seconds"] for run in runs if run["status"] == "failed"]
        print(f"{path.stem:12}{len(times):>4}/10{f'{median(times):.2f} s' if times else '':>10}",
              f" {'met' if len(times) >= 9 else 'MISSED'}",
              flush=True)


def cost(*words: object) -> tuple[float, float]:
    """Seconds on the clock, and the megabytes of the largest process."""
    start = time.perf_counter()
    done = subprocess.run(["time", "-f", "%M", LOCKSTEP, *map(str, words)], capture_output=True, text=True, check=True)
    return time.perf_counter() - start, int(done.stderr.split()[-1]) / 1000


def jobs() -> None:
    words = ("check", "iolang/agreement", "--seed", 1, "--tests", 400_000, "--jobs")
    one, two = (median(side) for side in zip(*[(cost(*words, 1)[0], cost(*words, 2)[0]) for _ in range(3)]))
    row("--jobs 2 against 1, on the clock", f"{one:.2f} s", f"{two:.2f} s", one / two, 1.8)


def lets(language: str, count: int) -> str:
    """Nested lets, whose last line uses every variable."""
    names = [f"x{i}" for i in range(count)]
    bound = "embed[nat](1)" if language == "interop" else "1"
    body = " + ".join(names) if language == "iolang" else "".join(f"({name}, " for name in names) + "()" + ")" * count
    return "".join(f"let {name} = {bound} in\n" for name in names) + body


def scale() -> None:
    def show(work: str, run: Callable[[], tuple[float, float]], repeats: int = 5) -> None:
        seconds, megabytes = (median(side) for side in zip(*[run() for _ in range(repeats)]))
        print(f"{work:48}{seconds:>9.3f} s{megabytes:>7.0f} MB", flush=True)

    with tempfile.TemporaryDirectory() as folder:
        def program(language: str, source: str, *words: object) -> Callable[[], tuple[float, float]]:
            path = Path(folder, "a." + language)
            path.write_text(source)
            return lambda: cost("run", path, "--fuel", 10**9, *words)

        show("the program 0", program("iolang", "0"))
        for depth in (100_000, 1_000_000):
            show(f"non-tail recursion {depth:,} deep", program("iolang", f"(rec f n = if n then n + f (n - 1) else 0) {depth}"))
        show("tail loop of 100,000,000 ticks", program("iolang", "(rec f n = if n then f (n - 1) else 0) 100000000"), 1)
        for language in ("iolang", "afflang", "interop"):
            for count in (500, 5_000, 50_000):
                show(f"{count:,} nested lets, {language}", program(language, lets(language, count)))
        path = Path(folder, "graph.iolang")
        path.write_text("(rec f n = if n then f (n - 1) else 0) 33333")
        show("explore, 100,000 states", lambda: cost("explore", path))
    show("check iolang/agreement, 10,000,000 cases", lambda: cost("check", "iolang/agreement", "--seed", 1, "--tests", 10**7), 1)


def redex_rounds(rounds: int) -> float:
    """Of a loop in IMP, each second."""
    runs = [measure(["racket", str(ROOT / "bench/peers/imp.rkt")], rounds) for _ in range(3)]
    if runs[0]["sum"] != rounds * (rounds + 1) // 2:
        sys.exit("Redex gives another sum")
    return rounds / middle(runs, "seconds")


def relations() -> None:
    """Each of our times is that of a whole `run`, on the clock."""
    textbook = ROOT / "examples/textbook"
    with tempfile.TemporaryDirectory() as folder:
        def run(definition: Path, engine: str, source: str) -> tuple[float, float]:
            path = Path(folder, "program")
            path.write_text(source)
            runs = [cost("run", path, "--lang", definition, "--engine", engine, "--fuel", 10**9) for _ in range(3)]
            return median(each[0] for each in runs), median(each[1] for each in runs)

        print(f"{'work':36}{'peer':>16}{'lockstep':>16}{'ratio':>10}{'target':>8}")
        many = 1_000_000
        theirs = max(redex_rounds(few) for few in (20, 50, 200))  # it slows down as a loop gets longer
        ours = many / run(textbook / "imp.lang", "big", f"I := {many}; while 1 <= I do (S := S + I; I := I - 1)")[0]
        row("IMP, rounds/s, judgment-holds", f"{theirs:,.0f}", f"{ours:,.0f}", ours / theirs, 100)
        fib = "(rec f n = if n then (if n - 1 then f (n - 1) + f (n - 2) else 1) else 0) 27"
        machine, cek = (run(textbook / "cek.lang", engine, fib)[0] for engine in ("machine", "cek"))
        row("fib 27, cek beside the machine", f"{machine:.2f} s", f"{cek:.2f} s", machine / cek, 0.1)

        print()
        deep = Path(folder, "deep.lang")
        deep.write_text("language deep\ne ::= n\nrelation  n => m  gives m\n  zero  0 => 0\n"
                        "  more  n > 0 and {n - 1} => m ==> n => {m + n}\nsemantics sum  for n  gives m  when n => m\n")
        for depth in (100_000, 1_000_000):
            print("{:48}{:>9.3f} s{:>7.0f} MB".format(f"a derivation {depth:,} deep", *run(deep, "sum", str(depth))), flush=True)
        for steps in (1_000_000, 10_000_000):
            loop = f"(rec f n = if n then f (n - 1) else 0) {steps // 12}"  # a round takes 12 steps
            print("{:48}{:>9.3f} s{:>7.0f} MB".format(f"a closure of {steps:,} steps", *run(textbook / "cek.lang", "cek", loop)),
                  flush=True)


if __name__ == "__main__":
    parts = {"": [throughput, theorems_and_definitions, generation, evaluation, jobs], "scale": [scale], "depth": [depth],
             "redex": [redex], "relations": [relations], "generation": [generation], "holes": [holes]}
    if " ".join(sys.argv[1:]) not in parts:
        sys.exit(f"usage: bench/run [{' | '.join(filter(None, parts))}]")
    for part in parts[" ".join(sys.argv[1:])]:
        part()
