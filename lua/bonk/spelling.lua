-- Suggests the word that a typo was meant to be.
local M = {}

---@param a string
---@param b string
---@return integer edits the Levenshtein distance
local function distance(a, b)
  local above = {}
  for j = 0, #b do
    above[j] = j
  end
  for i = 1, #a do
    local row = { [0] = i }
    for j = 1, #b do
      row[j] = math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (a:byte(i) == b:byte(j) and 0 or 1))
    end
    above = row
  end
  return above[#b]
end

---Returns a sentence that names the nearest known word, or else lists them all.
---@param word any
---@param known string[]
---@return string
function M.hint(word, known)
  word = tostring(word):lower()
  local nearest, least = nil, math.max(2, #word / 3) + 1
  for _, candidate in ipairs(known) do
    local edits = distance(word, candidate:lower())
    if edits < least then
      nearest, least = candidate, edits
    end
  end
  if nearest then
    return ('Did you mean "%s"?'):format(nearest)
  end
  return ('Use one of: %s.'):format(table.concat(vim.fn.sort(known), ', '))
end

return M
