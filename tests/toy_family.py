"""A whole family in one file: `python tests/toy_family.py` is the command with it added."""

from precisecoga import GammaSum
from precisecoga.cases import ContinuousFamily, Parameter, Shape, register


class Queue(ContinuousFamily):
    name, description = "queue", "a tandem queue"
    declared = (
        Parameter("waits", Shape.PER_TERM, "The mean wait at each stage.", bounds=(0.5, 2)),
        Parameter("laps", Shape.NUMBER, "How often they are passed.", default=1, bounds=(1, 9)),
    )

    def build(self, numbers):
        given = self.keywords(self.completed(numbers))
        return GammaSum(shapes=given["laps"], scales=given["waits"])


if __name__ == "__main__":
    register(Queue())

    from precisecoga.cli import main

    main()
