function [K, z] = kreissOfFile(reference, file, discrete_time)
%KREISSOFFILE  The Kreiss constant of a shared matrix that Octave loads for itself.
%   Both paths are given as bytes.

data = load(char(file));
opts = struct('discrete_time', discrete_time);
if isfield(data, 'W')
    opts.E = data.E;
    opts.weight = data.W;
end
cd(char(reference));
[K, z] = kreissConstant(data.A, opts);
end
