"""Groups JSON Lines documents with scikit-learn or gensim.

Usage: topics.py METHOD DOCUMENTS CLASSES K CORES SEED...
Prints each seed's normalised mutual information and seconds, which leave out imports and scoring.
"""

import json
import sys
import time

import numpy as np
from gensim.models import Word2Vec
from sklearn.cluster import KMeans
from sklearn.decomposition import LatentDirichletAllocation, TruncatedSVD
from sklearn.feature_extraction.text import CountVectorizer, TfidfVectorizer
from sklearn.metrics import normalized_mutual_info_score
from sklearn.preprocessing import normalize

VOCABULARY = {"stop_words": "english", "min_df": 2, "max_df": 0.5}


def k_means(vectors, k, seed):
    return KMeans(k, n_init=8, random_state=seed).fit_predict(normalize(vectors))


def tfidf(texts, k, seed, _cores):
    vectorizer = TfidfVectorizer(sublinear_tf=True, dtype=np.float32, **VOCABULARY)
    weights = vectorizer.fit_transform(texts)
    reduction = TruncatedSVD(64, n_iter=4, random_state=seed)
    return k_means(reduction.fit_transform(weights), k, seed)


def word2vec(texts, k, seed, cores):
    words_of = CountVectorizer(**VOCABULARY).build_analyzer()
    documents = [words_of(text) for text in texts]
    settings = {"sg": 1, "vector_size": 64, "window": 10, "min_count": 2, "epochs": 10}
    vectors = Word2Vec(documents, workers=cores, seed=seed, **settings).wv
    means = [vectors.get_mean_vector(words or [""]) for words in documents]
    return k_means(np.array(means), k, seed)


def lda(texts, k, seed, cores):
    counts = CountVectorizer(**VOCABULARY).fit_transform(texts)
    model = LatentDirichletAllocation(k, n_jobs=cores, random_state=seed)
    return model.fit_transform(counts).argmax(axis=1)


def main(method, documents, classes, k, cores, seed):
    group = {"tfidf": tfidf, "word2vec": word2vec, "lda": lda}[method]
    with open(classes, encoding="utf-8") as lines:
        class_of = dict(line.rstrip("\n").split("\t") for line in lines)
    start = time.perf_counter()
    with open(documents, encoding="utf-8") as lines:
        rows = [json.loads(line) for line in lines]
    topics = group([row["text"] for row in rows], int(k), int(seed), int(cores))
    seconds = time.perf_counter() - start
    truth = [class_of[row["title"]] for row in rows]
    nmi = normalized_mutual_info_score(truth, topics)
    print(json.dumps({"nmi": nmi, "seconds": seconds}))


if __name__ == "__main__":
    main(*sys.argv[1:])
