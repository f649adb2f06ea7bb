- {id: aligned, label: Aligned Output, dtype: bool, default: 'False', options: ['False', 'True'], option_labels: [Hidden, Shown], hide: part}
- {id: command, label: Command Port, dtype: bool, default: 'False', options: ['False', 'True'], option_labels: [Hidden, Shown], hide: part}
- id: language
  label: Implementation
  dtype: enum
  options: [cpp, python]
  option_labels: [C++, Python]
  option_attributes: {module: [differentiator, differentiator.reference]}
  hide: part
