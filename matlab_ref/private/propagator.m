function X = propagator(A, t)
%PROPAGATOR  expm(t*A), for A of norm near 1 after balancing and any t >= 0.
%   X = propagator(A,t)
%
%   The squaring is done here, since expm in Octave 7 shifts a complex matrix
%   by its trace whatever the sign, and then overflows at late times.

squarings = max(0, ceil(log2(t)));
X = expm(t / 2^squarings * A);
for k = 1:squarings
    X = X * X;
end
end
