# As ideal, with a tenth of the light at the same exposure.
version: 1
base: ideal
look: {power: 10%}
