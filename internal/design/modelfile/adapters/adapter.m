% Calls a file's function for each point. See language.go for the protocol.
% This is evaluated as text, so it can define no function. It keeps to what MATLAB has too.
mark = getenv('DIELSWEEP_ADAPTER_MARK');
outputs = strsplit(getenv('DIELSWEEP_ADAPTER_OUTPUTS'), ' ');
home = [pwd filesep];
script = getenv('DIELSWEEP_ADAPTER_SCRIPT');
[folder, name] = fileparts(script);
quoted = @(text) ['"' strrep(strrep(char(max(double(text(:).'), 32)), '\', '\\'), '"', '\"') '"'];
octave = exist('OCTAVE_VERSION', 'builtin') ~= 0;
if octave
  crash_dumps_octave_core(false);
  requests = 0;
else
  requests = fopen('/dev/stdin', 'r');
end

model = [];
while true
  try
    if isempty(model)
      if ~isempty(folder)
        addpath(folder);
      end
      if ~isvarname(name)
        error('the file must be named as its function is, in letters, digits and underscores');
      end
      code = regexprep(char(min(double(fileread(script)), 127)), {'[%#]\{.*?[%#]\}', '[%#][^\n]*'}, '');
      if isempty(regexp(code, '^\W*function\W', 'once')) || nargin(name) == 0 || nargout(name) == 0
        error('it must start with `function out = %s(p)`, where p and out are structs', name);
      end
      model = str2func(name);
      text = '{}';
    else
      result = model(eval(request));
      if ~isstruct(result) || numel(result) ~= 1
        error('%s must return one struct of outputs, not a %s', name, class(result));
      end
      text = '';
      for key = fieldnames(result).'
        value = result.(key{1});
        if isempty(value) || ~any(strcmp(key{1}, outputs))
          item = 'null';
        elseif isfloat(value) && isscalar(value) && isreal(value)
          item = sprintf('%.17g', value);
        elseif ischar(value) || isa(value, 'string') && isscalar(value)
          item = quoted(char(value));
        elseif (isnumeric(value) && isreal(value) || islogical(value)) && ismatrix(value)
          if isvector(value)
            value = value(:).';
          end
          row = repmat('%.17g,', 1, size(value, 2));
          item = sprintf(['[' row(1:end-1) '],'], full(double(value.')));
          if isscalar(value)
            item = item(2:end-2);
          elseif isvector(value)
            item = item(1:end-1);
          else
            item = ['[' item(1:end-1) ']'];
          end
          if islogical(value)
            item = strrep(strrep(item, '0', 'false'), '1', 'true');
          end
        elseif isstruct(value) && isscalar(value) && iscellstr(struct2cell(value))
          pairs = cellfun(@(field) [quoted(field) ':' quoted(value.(field))], fieldnames(value).', 'UniformOutput', false);
          item = ['{' strjoin(pairs, ',') '}'];
        elseif isnumeric(value) && ~isreal(value)
          item = '"<complex>"';
        else
          item = sprintf('"<a %d-dimensional %s>"', ndims(value), class(value));
        end
        text = [text ',"' key{1} '":' item];
      end
      text = ['{' text(2:end) '}'];
    end
  catch failure
    where = '';
    for frame = reshape(failure.stack, 1, [])
      if ~isempty(where) || frame.line <= 0
        continue
      elseif strncmp(frame.file, home, numel(home))
        where = sprintf('%s:%d: ', frame.file(numel(home)+1:end), frame.line);
      elseif strcmp(frame.name, name)
        where = sprintf('%s:%d: ', script, frame.line);
      end
    end
    text = ['{"error":' quoted([where failure.message]) '}'];
  end
  fprintf(1, '\n%s%s\n', mark, text);
  if octave
    fflush(1);
  end
  count = fread(requests, [1 8], '*char');
  if isempty(model) || isempty(count)
    break
  end
  request = fread(requests, [1 str2double(count)], '*char');
end
