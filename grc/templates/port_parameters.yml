- {id: decimation, label: Decimation, dtype: int, default: '1', hide: "${ 'part' if decimation == 1 else 'none' }"}
- {id: aligned, label: Aligned Output, dtype: bool, default: 'False', hide: part}
- {id: command, label: Command Port, dtype: bool, default: 'False', hide: part}
- {id: length_tag, label: Length Tag Key, dtype: string, default: '', hide: part}
- id: language
  label: Implementation
  dtype: enum
  options: [cpp, python]
  option_labels: [C++, Python]
  option_attributes: {module: [differentiator, differentiator.reference]}
  hide: part
