-- Work for a Lua interpreter that is itself the program: calls, tables, strings and sorting.
local function fib(n) return n < 2 and n or fib(n - 1) + fib(n - 2) end
local counts, words, seed = {}, {}, 1
for _ = 1, 150000 do
  seed = seed * 48271 % 2147483647
  local word = "w" .. seed % 20011
  if not counts[word] then words[#words + 1] = word end
  counts[word] = (counts[word] or 0) + 1
end
table.sort(words, function(a, b) return counts[a] > counts[b] or counts[a] == counts[b] and a < b end)
print(fib(31), words[1], #table.concat(words, " "):gsub("%d+", string.reverse))
