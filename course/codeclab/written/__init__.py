"""Written answers: all that stands between a question and the next piece of the lesson.

`lines` reads any hand-in as numbered lines, `sections` finds the questions among them, `pieces`
reads what a cell holds, and `elsewhere` finds the student's prose under no question. `answers` puts
those together, and `rendering` makes safe HTML of them.
"""
