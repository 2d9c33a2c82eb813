"""Register the built-in detectors and studies. Each module is imported when a job needs it."""

from p300bench import Method, Study, hookimpl

_MORALES = (
    "Morales, Held, Estevez, Perez, Reyes, Peirano and Algarin (2014). Single trial P300 "
    "detection in children using expert knowledge and SOM. IEEE EMBC, 3801-3804."
)
_VIANA = (
    "Viana, Scalzo and Melges. A variance-based approach to perform single-trial P300 detection."
)
_VAREKA = "Vařeka and Mautner. Self-organizing maps for event-related potential data analysis."
_ROCCO = (
    "Rocco, Lebrun, Magnié-Mauro and Meste (2020). P300 event-related potentials classification "
    "from EEG data through interval feature extraction and recurrent neural networks. "
    "SophIA Summit, hal-03446272."
)
_JANSEN = (
    "Jansen, Allam, Kota, Lachance, Osho and Sundaresan (2004). An exploratory study of factors "
    "affecting single trial P300 detection. IEEE Trans. Biomed. Eng., doi:10.1109/TBME.2004.826684."
)
_SHRINKAGE = (
    "Blankertz, Lemm, Treder, Haufe and Müller (2011). Single-trial analysis and classification "
    "of ERP components: a tutorial. NeuroImage 56."
)
_STEPWISE = (
    "Krusienski et al. (2006). A comparison of classification techniques for the P300 Speller. "
    "J. Neural Eng. 3, 299-305."
)
_TOEPLITZ = (
    "Sosulski and Tangermann (2022). Introducing block-Toeplitz covariance matrices to remaster "
    "linear discriminant analysis for event-related potential brain-computer interfaces. "
    "J. Neural Eng. 19."
)
_XDAWN = (
    "Rivet, Souloumiac, Attina and Gibert (2009). xDAWN algorithm to enhance evoked potentials. "
    "IEEE Trans. Biomed. Eng. 56. Barachant and Congedo (2014). A plug&play P300 BCI using "
    "information geometry. arXiv:1409.0107."
)
_EEGNET = (
    "Lawhern et al. (2018). EEGNet: a compact convolutional neural network for EEG-based "
    "brain-computer interfaces. J. Neural Eng. 15."
)
_KINDERMANS = (
    "Kindermans, Verstraeten and Schrauwen (2012). A Bayesian model for exploiting application "
    "constraints to enable unsupervised training of a P300-based BCI. PLoS ONE 7(4):e33758."
)

# Name, module and class, summary, citation.
_METHODS = [
    ("chance", "_reference.chance:Chance", "Random scores: the floor", ""),
    (
        "shrinkage-lda",
        "_reference.shrinkage_lda:ShrinkageLda",
        "LDA with a shrunk covariance",
        _SHRINKAGE,
    ),
    (
        "single-channel-lda",
        "_reference.shrinkage_lda:SingleChannelLda",
        "shrinkage-lda on one channel, as most of the papers use",
        _SHRINKAGE,
    ),
    ("swlda", "_reference.swlda:Swlda", "Stepwise LDA", _STEPWISE),
    (
        "toeplitz-lda",
        "_reference.toeplitz_lda:ToeplitzLda",
        "LDA, block-Toeplitz covariance",
        _TOEPLITZ,
    ),
    (
        "xdawn-mdm",
        "_reference.xdawn:XdawnMdm",
        "xDAWN covariances, nearest Riemannian mean",
        _XDAWN,
    ),
    ("xdawn-tangent", "_reference.xdawn:XdawnTangent", "xDAWN covariances, tangent space", _XDAWN),
    ("eegnet", "_reference.eegnet:Eegnet", "A compact convolutional network", _EEGNET),
    (
        "robust-fusion",
        "_fusion:RobustFusion",
        "Our own: robust whitening, a matched filter and a tangent space",
        "",
    ),
    (
        "morales-som",
        "_papers.morales:MoralesSom",
        "Candidate waves and a self-organising map",
        _MORALES,
    ),
    (
        "viana-variance",
        "_papers.viana.detector:VianaVariance",
        "A variance metric against a template",
        _VIANA,
    ),
    ("vareka-som", "_papers.vareka:VarekaSom", "Matching pursuit and an unsupervised map", _VAREKA),
    ("rocco-lstm", "_papers.rocco.detector:RoccoLstm", "Interval features and an LSTM", _ROCCO),
    (
        "jansen-lowpass",
        "_papers.jansen:JansenLowpass",
        "Delta band by low-pass, threshold",
        _JANSEN,
    ),
    (
        "jansen-wavelet",
        "_papers.jansen:JansenWavelet",
        "Delta band by wavelets, threshold",
        _JANSEN,
    ),
    (
        "jansen-prony",
        "_papers.jansen:JansenProny",
        "Delta band by piecewise Prony, threshold",
        _JANSEN,
    ),
]
_NEED_TORCH = ("eegnet", "rocco-lstm")

_STUDIES = {
    "morales": "Confusion matrices, losses at each stage and class maps",
    "viana": "Medians and IQRs, against the number of channels",
    "vareka": "One map for all subjects: accuracy, codebook and tagged units",
    "rocco": "Accuracy for each electrode, within and across subjects",
    "jansen": "Balanced accuracy by method, interval, target share, day, stimulus and response",
}


@hookimpl
def p300bench_detectors() -> list[Method]:
    return [
        Method(
            name,
            f"{__package__}.{target}",
            summary=summary,
            citation=citation,
            requires=("torch",) if name in _NEED_TORCH else (),
            install="pip install torch" * (name in _NEED_TORCH),
            guesses=name == "chance",
        )
        for name, target, summary, citation in _METHODS
    ]


@hookimpl
def p300bench_decoders() -> list[Method]:
    return [
        Method(
            "kindermans-em",
            f"{__package__}._decoders.kindermans:KindermansEm",
            summary="A linear classifier learnt without labels, by expectation-maximisation",
            citation=_KINDERMANS,
        ),
        Method(
            "self-taught",
            f"{__package__}._decoders.self_taught:SelfTaught",
            summary="Our own: learns a person's wave from their spelling, without calibration",
        ),
    ]


@hookimpl
def p300bench_studies() -> list[Study]:
    return [
        Study(name, f"{__package__}._papers.{name}.study:run", summary=summary)
        for name, summary in _STUDIES.items()
    ]
