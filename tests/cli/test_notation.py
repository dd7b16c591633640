"""Languages with many forms: they load quickly, and a clash among them is still refused."""
import itertools
import resource

from harness import Case, main

WORDS = ["op" + "".join(letters) for letters in itertools.product("abcdefgh", repeat=3)]
SYMBOLS = ["<" + "".join(signs) + ">" for signs in itertools.product("+*%^&~", repeat=3)]


def language(forms):
    """Each `_` of a form is an operand."""
    text = "language many\nsyntax\n  a ::= nat\n  e ::= n" + "".join("\n    | " + form.replace("_", "e") for form in forms)
    text += "\n  v ::= n\n  K ::= []\ntyping\n  nat  n : nat\n"
    for index, form in enumerate(forms):
        operands = [f"e{i + 1}" for i in range(form.count("_"))]
        premises = " and ".join(f"{operand} : nat" for operand in operands)
        text += f"  r{index}  {premises} ==> {form.replace('_', '{}').format(*operands)} : nat\n"
    return text + f"reduction\n  first  {forms[0].replace('_', '0')} --> 0\n"


def infix(operators):
    return [f"_ {operator} _" for operator in operators]


class Notation(Case):
    def load(self, forms, **more):
        return self.lockstep("run", "-", "--lang", self.write("many.lang", language(forms)), stdin="1", **more)

    def seconds(self, forms):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        self.load(forms)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    def test_ten_times_the_forms_take_far_less_than_a_hundred_times_as_long(self):
        for operators in (WORDS, SYMBOLS):
            few, many = (min(self.seconds(infix(operators[:count])) for _ in range(5)) for count in (19, 190))
            self.assertLess(many, 25 * few)

    def test_a_clash_is_found_behind_forms_of_the_same_shape(self):
        for forms, source in (
                (["_!", "_?", "_%", "_&", "_&&"], "0&&"),  # two tokens run into one
                ([*(f"{word} _ then _" for word in WORDS[:9]), "opaah _ then _ else _"], "opaah 0 then opaah 0")):
            with self.subTest(source):
                self.assertIn(f"the notation is ambiguous: `{source}", self.load(forms, status=2).stderr)


if __name__ == "__main__":
    main()
