"""Make the digits example: 30 classifiers, right or wrong on each held-out image.

Run `python scripts/make_digits.py` with scikit-learn installed (the `peers` extra). The images are
its copy of "Optical Recognition of Handwritten Digits" (Alpaydin and Kaynak, UCI, 1998).
"""

import sys
import warnings
from pathlib import Path

import pandas as pd
from sklearn import ensemble, linear_model, naive_bayes, neighbors, svm
from sklearn.datasets import load_digits
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import train_test_split
from sklearn.neural_network import MLPClassifier
from sklearn.tree import DecisionTreeClassifier, ExtraTreeClassifier

DESTINATION = Path(__file__).parents[1] / "biso_viz" / "reading" / "examples" / "digits.csv"
SEED = 0


def classifiers() -> dict:
    """Strong and weak ones, so that there is something to rank."""
    return {
        **{f"{k} nearest neighbours": neighbors.KNeighborsClassifier(k) for k in (3, 15, 60)},
        "nearest centroid": neighbors.NearestCentroid(),
        **{f"tree, depth {k}": DecisionTreeClassifier(max_depth=k) for k in (2, 3, 4, 6, 12)},
        "random tree": ExtraTreeClassifier(),
        **{f"forest of {k}": ensemble.RandomForestClassifier(k) for k in (3, 10, 100)},
        "extra trees": ensemble.ExtraTreesClassifier(),
        "bagged trees": ensemble.BaggingClassifier(),
        "AdaBoost": ensemble.AdaBoostClassifier(),
        "gradient boosting": ensemble.HistGradientBoostingClassifier(max_iter=30),
        **{f"SVM, {kernel}": svm.SVC(kernel=kernel) for kernel in ("rbf", "linear", "sigmoid")},
        "logistic regression": linear_model.LogisticRegression(max_iter=500),
        "ridge": linear_model.RidgeClassifier(),
        "perceptron": linear_model.Perceptron(),
        "linear discriminant": LinearDiscriminantAnalysis(),
        "quadratic discriminant": QuadraticDiscriminantAnalysis(reg_param=0.1),
        "Gaussian naive Bayes": naive_bayes.GaussianNB(),
        "Bernoulli naive Bayes": naive_bayes.BernoulliNB(),
        "complement naive Bayes": naive_bayes.ComplementNB(),
        **{f"network of {k} units": MLPClassifier((k,), max_iter=400) for k in (4, 64)},
    }


def outcomes() -> pd.DataFrame:
    """Train on half of the images, and mark each answer on the other half."""
    images, digits = load_digits(return_X_y=True)
    train, test = train_test_split(
        range(len(digits)), test_size=0.5, stratify=digits, random_state=SEED
    )
    test = sorted(test)
    rows = {}
    for name, classifier in classifiers().items():
        if "random_state" in classifier.get_params():
            classifier.set_params(random_state=SEED)
        classifier.fit(images[train] / 16, digits[train])
        rows[name] = classifier.predict(images[test] / 16) == digits[test]
    columns = [f"image {index} (a {digits[index]})" for index in test]
    return pd.DataFrame(rows, index=columns).T.astype(int).rename_axis("classifier")


if __name__ == "__main__":
    # The smallest network is meant to be weak, and the images' corners are always blank.
    warnings.filterwarnings("ignore", ".*zero standard deviation")
    warnings.simplefilter("ignore", ConvergenceWarning)
    outcomes().to_csv(sys.argv[1] if len(sys.argv) > 1 else DESTINATION, lineterminator="\n")
