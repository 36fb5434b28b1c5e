"""The activity network in PyTorch, and its weights in the layout that the core reads."""

import numpy as np
import torch
from torch import Tensor, nn

from vo2kit._convert import Floats
from vo2kit.reference._network import CONVOLUTIONS, SENSORS, Weights

_FILTERS, _STATE, _FEATURES, _WIDTH, _CLASSES = 16, 24, 60, 32, 4


class Network(nn.Module):
    """The sensors share the convolutions and the recurrent layer; each has its dense layers."""

    def __init__(self) -> None:
        super().__init__()
        self.conv1 = nn.Conv1d(3, _FILTERS, *CONVOLUTIONS["conv1"])
        self.conv2 = nn.Conv1d(_FILTERS, _STATE, *CONVOLUTIONS["conv2"])
        self.gru = nn.GRU(_STATE, _STATE)
        self.features = nn.ModuleList(nn.Linear(_FEATURES, _WIDTH) for _ in SENSORS)
        self.join = nn.ModuleList(nn.Linear(_STATE + _WIDTH, _WIDTH) for _ in SENSORS)
        self.hidden = nn.Linear(_WIDTH, _WIDTH)
        self.output = nn.Linear(_WIDTH, _CLASSES)
        self.dropout = nn.Dropout(0.15)

    def forward(self, signals: Tensor, features: Tensor, present: Tensor) -> Tensor:
        """Return logits. The inputs have a row per true entry of `present`, sensor by sensor."""
        # As an image of one row with its channels last, which trains twice as fast on a CPU.
        x = signals[:, None].permute(0, 3, 1, 2)
        for layer in (self.conv1, self.conv2):
            x = torch.conv2d(x, layer.weight[:, :, None], layer.bias, (1, *layer.stride)).relu()
        summary = self.gru(x[:, :, 0].permute(2, 0, 1))[0].mean(dim=0)
        total = torch.zeros(len(present), _WIDTH)
        counts = present.sum(dim=0).tolist()
        for i, (heard, seen) in enumerate(
            zip(summary.split(counts), features.split(counts), strict=True)
        ):
            both = self.dropout(torch.cat([heard, self.features[i](seen).relu()], dim=1))
            total[present[:, i]] += self.join[i](both).relu()
        mean = total / present.sum(dim=1, keepdim=True)
        return self.output(self.dropout(self.hidden(mean).relu()))

    def _layers(self) -> dict[str, tuple[Tensor, Tensor]]:
        """Return views of each layer's weights, with the outputs last, and of its biases."""
        dense = {
            f"{sensor}_{name}": getattr(self, name)[i]
            for i, sensor in enumerate(SENSORS)
            for name in ("features", "join")
        } | {"hidden": self.hidden, "output": self.output}
        return {
            "conv1": (self.conv1.weight.permute(2, 1, 0), self.conv1.bias),
            "conv2": (self.conv2.weight.permute(2, 1, 0), self.conv2.bias),
            "gru_input": (self.gru.weight_ih_l0.T, self.gru.bias_ih_l0),
            "gru_state": (self.gru.weight_hh_l0.T, self.gru.bias_hh_l0),
            **{name: (layer.weight.T, layer.bias) for name, layer in dense.items()},
        }

    @torch.no_grad()
    def exported(self) -> dict[str, Floats]:
        """Return each layer as a row per input and then the biases, to three decimals."""
        return {
            name: np.vstack([weight.reshape(-1, len(bias)), bias]).astype(np.float64).round(3)
            for name, (weight, bias) in self._layers().items()
        }

    @classmethod
    @torch.no_grad()
    def with_weights(cls, weights: Weights) -> "Network":
        """Return a network that is ready to classify."""
        network = cls().eval()
        for name, (weight, bias) in network._layers().items():
            weight.copy_(torch.tensor(weights[name][:-1]).reshape(weight.shape))
            bias.copy_(torch.tensor(weights[name][-1]))
        return network
