"""cvc5 through its Python API, from `pip install cvc5`. The function returns what the solver says, to be judged."""

from collections.abc import Mapping

import cvc5


def solve(config: Mapping[str, object], instance: str, seed: int = 0) -> str:
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("incremental", "true")
    solver.setOption("seed", str(seed))
    for name, value in config.items():
        solver.setOption(name, str(value))

    parser = cvc5.InputParser(solver)
    parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, instance)
    symbols = parser.getSymbolManager()
    replies = []
    while True:
        try:
            command = parser.nextCommand()
        except RuntimeError as error:
            # As cvc5's own program does, so that a script which it cannot read counts as no crash.
            message = str(error).replace('"', '""')
            replies.append(f'(error "Parse Error: {message}")\n')
            break
        if command.isNull():
            break
        replies.append(command.invoke(solver, symbols))
    return "".join(replies)
