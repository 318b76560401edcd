from codeclab.authoring.mistakes import mistake


@mistake("double", "the square")
def squares(x):
    return x * x
