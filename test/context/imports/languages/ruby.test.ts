import { cases } from "./cases.ts";

const cart = `module Shop
  # Things to buy. Not saved.
  class Cart < Base
    include Priced
    attr_reader :owner, :tax
    def initialize(owner)
      @tax = TaxRule.new
    end
    # Adds one.
    def add(item, count: 1)
      body
    end
    class << self
      def load(id) = body
    end
    private
    def secret; end
  end
end
`;
const gem = {
  "lib/shop/cart.rb": cart,
  "lib/shop/priced.rb": "module Shop\n  module Priced\n    def free?; end\n  end\nend",
  "lib/shop/tax_rule.rb": "module Shop\n  class TaxRule\n    def rate; end\n  end\nend",
};

const requiring = (call) => ({
  files: { "support/tools.rb": "def log_in(user); end", "test/unit/a_test.rb": `${call}\nlog_in(█` },
  has: "def log_in(user)",
});

cases({
  "a path expanded from the file": requiring("require File.expand_path('../../../support/tools', __FILE__)"),
  "a path expanded from its folder": requiring('require File.expand_path("../../support/tools", __dir__)'),
  "a path added to its folder": requiring("require File.dirname(__FILE__) + '/../../support/tools'"),
  "a joined path": requiring('require File.join(__dir__, "..", "..", "support", "tools")'),
  "an interpolated path": requiring('require "#{__dir__}/../../support/tools"'),
  "a path from the application's root": requiring('require Rails.root.join("support", "tools")'),
  "an association with a class_name": {
    files: {
      "app/models/user.rb": "class User\n  def mail; end\nend",
      "app/models/issue.rb": 'class Issue\n  belongs_to :author, class_name: "User"\nend',
      "app/jobs/a_job.rb": "Issue.last.author.█",
    },
    has: "def mail",
  },
  "an outline has signatures and comments, and nothing private": {
    files: { ...gem, "bin/till.rb": 'require "shop/cart"\ncart = Shop::Cart.new(1)\ncart.█' },
    has: [
      "# Things to buy.\nclass Shop::Cart < Base\n",
      "  attr_reader :owner\n",
      "  # Adds one.\n  def add(item, count: 1)\n  def self.load(id)\nend",
      "def free?",
    ],
    lacks: ["body", "secret"],
  },
  "require_relative in a cycle, from a method that is not finished": {
    files: {
      "a.rb": 'require_relative "sub/b"',
      "sub/b.rb": 'require_relative "../a"\ndef greet(name)\nend\nPoint = Struct.new(:x, :y)',
      "main.rb": 'require_relative "a"\ndef run\n  puts(█',
    },
    has: ["def greet(name)", "attr_reader :x"],
  },
  "a constant of the enclosing module, and an attribute's type": {
    files: {
      ...gem,
      "lib/shop/till.rb":
        "module Shop\n  class Till\n    def initialize\n      @cart = Cart.new(1)\n    end\n    def sum\n      @cart.tax.█\n    end\n  end\nend",
    },
    has: "def rate",
    budget: 70,
  },
  "what a module holds": {
    files: { ...gem, "lib/shop.rb": "module Shop\n  def self.configure; end\nend", "test/a_test.rb": "Shop::█" },
    has: ["class Shop::TaxRule", "def self.configure"],
  },
  "a Rails app": {
    files: {
      "app/models/api_user.rb": "class APIUser < ApplicationRecord\n  has_many :line_items\nend",
      "app/models/line_item.rb": "class LineItem\n  def subtotal; end\nend",
      "app/controllers/users_controller.rb":
        "class UsersController\n  def show\n    user = APIUser.find(1)\n    user.line_items.each do |it|\n      it.█\n    end\n  end\nend",
    },
    has: "def subtotal",
  },
  autoload: {
    files: {
      "lib/odd/place.rb": "class Till\n  def open; end\nend",
      "lib/main.rb": 'autoload :Till, "odd/place"\nTill.new.█',
    },
    has: "def open",
  },
  "the enclosing module's constants need no require": {
    files: {
      "lib/shop.rb": "module Shop\n  MAX = 64\nend",
      "lib/shop/till.rb": "module Shop\n  class Till\n    def sum\n      █\n    end\n  end\nend",
    },
    has: "Shop::MAX = 64",
  },
  "a class that is not finished": {
    files: { ...gem, "lib/shop/till.rb": "module Shop\n  class Till < Cart\n    def sum\n      self.█" },
    has: "def add(item, count: 1)",
    budget: 220,
  },
});
