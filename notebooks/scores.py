"""Musical scores sized so that their labels do not collide."""

import shutil

import matplotlib.pyplot as plt
from qualtran.drawing import draw_musical_score, get_musical_score_data, show_call_graph

INCHES_PER_COLUMN = 0.62
INCHES_PER_WIRE = 0.42


def draw(bloq, title, inches_per_column=INCHES_PER_COLUMN):
    score = get_musical_score_data(bloq)
    figure, ax = draw_musical_score(score)
    # Register names are centred on the ends of their wires; move them outwards.
    for text in ax.texts:
        x = text.get_position()[0]
        if text.get_fontsize() == 8:
            text.set(text=text.get_text().split("/")[0], ha="right" if x < 0 else "left")
    margin = 1.0 / inches_per_column
    ax.set(xlim=(-1 - margin, score.max_x + margin), ylim=(-score.max_y - 0.7, 0.7), title=title)
    width = inches_per_column * (score.max_x + 1 + 2 * margin)
    figure.set_size_inches(width, INCHES_PER_WIRE * (score.max_y + 1.4) + 0.5)
    figure.set_dpi(80)
    figure.tight_layout()
    plt.show()


def inside(bloq, name, index=0):
    """The index-th bloq of this class name in a decomposition."""
    found = sorted(bloq.decompose_bloq().bloq_instances, key=lambda instance: instance.i)
    return [instance.bloq for instance in found if type(instance.bloq).__name__ == name][index]


def call_graph(bloq, **options):
    if shutil.which("dot"):
        show_call_graph(bloq, **options)
    else:
        print("Call graphs need Graphviz: apt install graphviz, or brew install graphviz.")
