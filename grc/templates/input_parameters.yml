- id: wraps
  label: Input Wraps
  dtype: enum
  options: [never, radians, degrees, number]
  option_labels: ['No', Radians, Degrees, At a Number]
  hide: ${ 'all' if type == 'complex' else 'part' if wraps == 'never' else 'none' }
- id: period
  label: Period
  dtype: real
  default: '65536'
  hide: ${ 'none' if type == 'float' and wraps == 'number' else 'all' }
- id: start
  label: Before the Start
  dtype: enum
  options: [zeros, first]
  option_labels: [Zeros, First Sample]
  hide: part
