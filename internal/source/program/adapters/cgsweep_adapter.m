function cgsweep_adapter(file, requests, replies)
% Connects an objective or a solver in a .m file to cgsweep, by version 1 of its protocol.
% The code is valid in Octave and in MATLAB.
  HELLO = 1; RESET = 2; VALUE = 3; FG = 5; RESULT = 6; MINIMIZE = 8;
  pipes.requests = fopen(requests, 'r');
  pipes.replies = fopen(replies, 'w');
  pipes.isOctave = exist('OCTAVE_VERSION', 'builtin') > 0;
  [folder, name] = fileparts(file);
  addpath(pwd, fullfile(pwd, folder));
  try
    takesValues = nargin(name) ~= 1;
  catch mistake
    send_error(pipes, mistake);
    return
  end
  user = str2func(name);
  software = {'MATLAB ', 'Octave '};
  send(pipes, HELLO, 1, [software{1 + pipes.isOctave} version]);

  values = struct();
  while true
    [kind, bytes] = receive_head(pipes);
    result = [];
    try
      if kind == RESET
        values = struct();
      elseif kind == VALUE
        [field, value] = receive_value(pipes, bytes);
        values.(field) = value;
      else
        x = receive_numbers(pipes, bytes / 8);
        inputs = {x, values};
        if kind == MINIMIZE
          inputs{1} = problem_of(pipes, x);
          result = numbers(user(inputs{1:1 + takesValues}), numel(x), 'the result');
        elseif kind == FG
          [f, g] = user(inputs{1:1 + takesValues});
          result = [numbers(f, 1, 'f'); numbers(g, numel(x), 'the gradient')];
        else
          result = numbers(user(inputs{1:1 + takesValues}), 1, 'f');
        end
      end
    catch mistake
      if ~strcmp(mistake.identifier, 'cgsweep:stopped')
        send_error(pipes, mistake);
        continue
      end
    end
    send(pipes, RESULT, result, '');
  end
end

function problem = problem_of(pipes, x0)
  F = 4; FG = 5; ITERATE = 9;
  n = numel(x0);
  problem.x0 = x0;
  problem.f = @(x) ask(pipes, F, x, n);
  problem.fg = @(x) ask(pipes, FG, x, n);
  problem.iterate = @(x) iterate(pipes, ITERATE, x, n);
end

function iterate(pipes, kind, x, n)
  ask(pipes, kind, x, n);
end

function [f, g] = ask(pipes, kind, x, n)
  STOP = 10;
  send(pipes, kind, numbers(x, n, 'x'), '');
  [answer, bytes] = receive_head(pipes);
  if answer == STOP
    error('cgsweep:stopped', 'cgsweep has ended the run');
  end
  result = receive_numbers(pipes, bytes / 8);
  f = result(1:min(1, end));
  g = result(2:end);
end

function column = numbers(value, count, name)
  if ~isnumeric(value) || ~isreal(value)
    error('cgsweep:result', '%s must be real numbers, but it is complex or of the class %s', name, class(value));
  end
  if ~isvector(value) || numel(value) ~= count
    error('cgsweep:result', '%s must have the length %d, but its size is %s', name, count, mat2str(size(value)));
  end
  column = double(full(value(:)));
end

function [kind, bytes] = receive_head(pipes)
  head = fread(pipes.requests, 2, 'uint64');
  if numel(head) < 2
    exit(0);
  end
  kind = head(1);
  bytes = head(2);
end

function column = receive_numbers(pipes, count)
  column = zeros(0, 1);
  if count > 0
    column = fread(pipes.requests, count, 'double');
  end
end

function [name, value] = receive_value(pipes, bytes)
  shape = receive_numbers(pipes, 3);
  isSparse = shape(3) >= 0;
  count = max(1, shape(1) * shape(2));
  if isSparse
    count = 3 * shape(3);
  end
  value = receive_numbers(pipes, count);
  name = char(fread(pipes.requests, bytes - 8 * (3 + count), 'uint8')');
  if isSparse
    entries = reshape(value, [], 3);
    value = sparse(entries(:, 1) + 1, entries(:, 2) + 1, entries(:, 3), shape(1), shape(2));
  elseif shape(1) > 0
    value = reshape(value, shape(2), shape(1)).';
  end
end

function send(pipes, kind, column, text)
  fwrite(pipes.replies, [kind, 8 * numel(column) + numel(text)], 'uint64');
  fwrite(pipes.replies, column, 'double');
  fwrite(pipes.replies, double(text), 'uint8');
  if pipes.isOctave % MATLAB writes at once
    fflush(pipes.replies);
  end
end

function send_error(pipes, mistake)
  ERROR = 7;
  text = strrep(mistake.message, [pwd filesep], '');
  if ~isempty(mistake.stack) && isempty(strfind(mistake.stack(1).file, 'cgsweep_adapter'))
    text = sprintf('%s, line %d: %s', mistake.stack(1).name, mistake.stack(1).line, text);
  end
  send(pipes, ERROR, [], text(max(1, end - 4000):end));
end
